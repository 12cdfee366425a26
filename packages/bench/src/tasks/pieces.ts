// One hand-made piece of each loop, for Piscina.

import { dotRange, mandelbrotRows, relaxRows } from './kernels.js';

export interface Piece {
  n: number;
  from: number;
  to: number;
  a: Float64Array;
  b: Float64Array;
}

export default ({ from, to }: Piece): number => to - from;
export const stencil = ({ n, from, to, a, b }: Piece): number => relaxRows(a, b, n, from, to);
export const mandelbrot = ({ n, from, to }: Piece): number => mandelbrotRows(n, from, to);
export const dot = ({ from, to, a, b }: Piece): number => dotRange(a, b, from, to);
