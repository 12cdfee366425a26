// The bytes that debug mode writes to memory which the program has not written, or must not.

import type { Ptr } from '../heap/layout.js';

/** Guard bytes behind each allocation. */
export const GUARD_SIZE = 16;

export const FRESH = 0xcd;
export const FREED = 0xdd;
export const GUARD = 0xfd;

/** Below this size, bytes are taken one by one. */
const SHORT = 64;

/** The first and the last byte that have lost their mark. */
export interface Damage {
  readonly first: Ptr;
  readonly last: Ptr;
}

interface Views {
  readonly u8: Uint8Array;
  readonly f64: Float64Array;
}

/** By mark: eight of it, which make no NaN. On shared memory V8 fills and compares these many times as fast as bytes. */
const WORDS = new Float64Array(256);
for (const mark of [FRESH, FREED, GUARD]) new Uint8Array(WORDS.buffer).fill(mark, mark * 8, mark * 8 + 8);

export function fill({ u8, f64 }: Views, mark: number, start: Ptr, end: Ptr): void {
  let at = start;
  if (end - start >= SHORT) {
    for (; (at & 7) !== 0; at++) u8[at] = mark;
    f64.fill(WORDS[mark], at >> 3, end >> 3);
    at = end & ~7;
  }
  for (; at < end; at++) u8[at] = mark;
}

export function damageIn({ u8, f64 }: Views, mark: number, start: Ptr, end: Ptr): Damage | undefined {
  const word = WORDS[mark];
  let first = start;
  while (first < end && (first & 7) !== 0 && u8[first] === mark) first++;
  if ((first & 7) === 0) while (first + 8 <= end && f64[first >> 3] === word) first += 8;
  while (first < end && u8[first] === mark) first++;
  if (first >= end) return undefined;
  let last = end - 1;
  while (last > first && u8[last] === mark) last--;
  return { first, last };
}
