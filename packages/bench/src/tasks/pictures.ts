// The input of the kernels suite's job, and the check of its output.

import type { Picture } from '@cyclepool/examples/edges/steps.js';

const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length / 4);

/** A square of noise. `side` is even. */
export function makePicture(side: number, allocate: (size: number) => Uint8Array): Picture {
  const area = side * side;
  const [pixels, scratch, edges] = [4 * area, area, area].map(allocate);
  const words = wordsOf(pixels);
  for (let i = 0; i < area; i++) words[i] = Math.imul(i ^ (i >> 7), 0x9e37_79b1);
  return { width: side, height: side, pixels, scratch, edges };
}

export function checksum(edges: Uint8Array): number {
  const words = wordsOf(edges);
  let sum = 0;
  for (let i = 0; i < words.length; i++) sum = (Math.imul(sum, 31) + words[i]) | 0;
  return sum;
}
