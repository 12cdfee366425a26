// Chance seldom hands out the very bytes of an array that was freed too soon. So a member can ask the next task in
// slot 0 to take all the free memory of its heap, and to overwrite whatever of that lies where the array does.

import { atomics } from './trap.js';

/** The generation that is asked, or 0. */
const ASKED = 0;
const START = 1;
const END = 2;
const ANSWERS = 3;
const JUNK = 0xdb;
/** The smallest run that is worth taking, and the most that are taken. */
const MIN_RUN = 64;
const MAX_RUNS = 256;

export const createReuse = () => new Int32Array(new SharedArrayBuffer(16));

/** Returns how many requests have been answered so far. */
export function askForReuse({ byteOffset, byteLength }, { config: { reuse }, generation }) {
  reuse[START] = byteOffset;
  reuse[END] = byteOffset + byteLength;
  atomics.store(reuse, ASKED, generation);
  return Atomics.load(reuse, ANSWERS);
}

export function reuseIfAsked({ cycle: { config, generation, worker }, pool: { heap } }) {
  const { reuse, isDebug } = config;
  if (worker !== 0 || atomics.compareExchange(reuse, ASKED, generation, 0) !== generation) return;
  const runs = [];
  // Debug mode overwrites what it frees by itself.
  while (!isDebug && runs.length < MAX_RUNS) {
    const size = heap.stats().largestFree;
    if (size < MIN_RUN) break;
    const start = heap.alloc(size);
    runs.push(start);
    heap.u8.fill(JUNK, Math.max(start, reuse[START]), Math.min(start + size, reuse[END]));
  }
  for (const start of runs) heap.free(start);
  atomics.add(reuse, ANSWERS, 1);
}
