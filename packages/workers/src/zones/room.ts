// Where free cells come from, once a shard has too few. All of it needs all locks.

import * as at from './layout.js';
import { moveCells, remove } from './steps.js';
import { mayAnyHaveDead } from './sweep.js';
import type { Table } from './table.js';

/** Of this many entries, the few that were used least recently are evicted. */
const SAMPLE = new Int32Array(32);
const EVICTIONS_A_SAMPLE = 4;

const DEPOT_COUNT = at.DEPOT + at.FREE_COUNT;

/**
 * Gives a shard `lack` more cells, and leaves `keep` in the depot. It neither evicts nor gives up while entries that were
 * dead at `since` are left. `old` is the entry that is being replaced, or 0. It is evicted only if no other is left.
 */
export function supply(
  table: Table,
  shard: number,
  lack: number,
  keep: number,
  old: number,
  since: number,
): 'supplied' | 'needs a sweep' | 'full' {
  const { words, spare, reserve } = table;
  const evicts = words[at.EVICTS] === 1;
  const need = lack + keep;
  // A full cache leaves the shards their spares, or each write would have to take them from the others.
  if (words[DEPOT_COUNT] < need) collect(table, need + spare, shard, evicts ? 2 * spare : 0);
  if (words[DEPOT_COUNT] < need) {
    if (mayAnyHaveDead(table, since)) return 'needs a sweep';
    if (evicts) evict(table, need + spare, old);
    if (evicts && old !== 0 && words[DEPOT_COUNT] < need) {
      collect(table, need, shard, 0);
      if (words[DEPOT_COUNT] < need) remove(table, old, at.DEPOT, true);
    }
    if (words[DEPOT_COUNT] < need) return 'full';
  }
  moveCells(table, at.DEPOT, shard, lack + Math.max(0, Math.min(spare, words[DEPOT_COUNT] - lack - reserve)));
  return 'supplied';
}

/** Until the depot has `goal` cells, it brings there what each shard but one has free beyond `allowance`. */
export function collect(table: Table, goal: number, except = 0, allowance = 0): void {
  const { words } = table;
  for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS) {
    const count = Math.min(words[shard + at.FREE_COUNT] - allowance, goal - words[DEPOT_COUNT]);
    if (count > 0 && shard !== except) moveCells(table, shard, at.DEPOT, count);
  }
}

/** Any one lock will do. */
export function isReserveShort({ words, reserve }: Table): boolean {
  return words[DEPOT_COUNT] < reserve;
}

/** Evicts until the depot has `goal` cells, or only `spared` is left. */
export function evict(table: Table, goal: number, spared: number): void {
  const { words, halves } = table;
  const ageOf = (entry: number): number => (halves[at.TICK] - halves[2 * entry + at.USED]) & 0xffff;
  while (words[DEPOT_COUNT] < goal) {
    let count = takeSample(table, spared);
    if (count === 0) return;
    for (let left = EVICTIONS_A_SAMPLE; left > 0 && count > 0 && words[DEPOT_COUNT] < goal; left--) {
      let oldest = 0;
      for (let i = 1; i < count; i++) if (ageOf(SAMPLE[i]) > ageOf(SAMPLE[oldest])) oldest = i;
      remove(table, SAMPLE[oldest], at.DEPOT, true);
      SAMPLE[oldest] = SAMPLE[--count];
    }
  }
}

/** Fills SAMPLE from the hand on, and returns with how many. Buckets are in the order of a secret hash, so it is random. */
function takeSample({ words, bucketCount }: Table, spared: number): number {
  let count = 0;
  let hand = words[at.HAND];
  for (let left = bucketCount; left > 0 && count < SAMPLE.length; left--) {
    let entry = words[at.BUCKETS + hand];
    for (; entry !== 0 && count < SAMPLE.length; entry = words[entry + at.NEXT])
      if (entry !== spared) SAMPLE[count++] = entry;
    hand = (hand + 1) & (bucketCount - 1);
  }
  words[at.HAND] = hand;
  return count;
}
