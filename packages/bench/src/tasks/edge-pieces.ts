// One strip of the edges example, for Piscina, in three ways.

import { IN_JAVASCRIPT, planOf, type Steps } from '@cyclepool/examples/edges/steps.js';
import { FIRST_FREE, instantiate, type Memory, PAGE_SIZE } from './by-hand.js';

type RawSteps = Record<keyof Steps, (...numbers: number[]) => void>;

export interface Strip {
  source: Uint8Array;
  target: Uint8Array;
  side: number;
  from: number;
  to: number;
}

export interface StripOfStep extends Strip {
  step: keyof Steps;
  memory?: Memory;
}

/** A row of the result depends on so many rows above it and below. */
const HALO = 3;

let shared: RawSteps | undefined;
let own: (RawSteps & { memory: Memory }) | undefined;

export default ({ step, source, target, side, from, to }: StripOfStep): void =>
  IN_JAVASCRIPT[step](source, target, side, side, from, to);

export function inSharedMemory({ step, source, target, side, from, to, memory }: StripOfStep): void {
  shared ??= instantiate<RawSteps>(
    import.meta.resolve('@cyclepool/examples/edges/steps.js').replace(/steps.js$/, 'edges.wasm'),
    memory,
  );
  shared[step](source.byteOffset, target.byteOffset, side, side, from, to);
}

/** All steps. A Buffer's `copy` is the quickest way in and out of shared memory. */
export function inOwnMemory({ source, target, side, from, to }: Strip): void {
  own ??= instantiate<RawSteps & { memory: Memory }>(new URL('./edges-private.wasm', import.meta.url));
  const [first, last] = [Math.max(from - HALO, 0), Math.min(to + HALO, side)];
  const rows = last - first;
  const at = {
    pixels: FIRST_FREE,
    scratch: FIRST_FREE + 4 * rows * side,
    edges: FIRST_FREE + 5 * rows * side,
  };
  const lacking = at.edges + rows * side - own.memory.buffer.byteLength;
  if (lacking > 0) own.memory.grow(Math.ceil(lacking / PAGE_SIZE));
  const bytes = Buffer.from(own.memory.buffer);
  Buffer.from(source.buffer, source.byteOffset).copy(bytes, at.pixels, 4 * first * side, 4 * last * side);
  for (const [step, input, output] of planOf(at)) own[step](input, output, side, rows, 0, rows);
  bytes.copy(target, from * side, at.edges + (from - first) * side, at.edges + (to - first) * side);
}
