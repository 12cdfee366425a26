// Where free cells come from, once a shard has too few. All of it needs all locks.

import * as at from './layout.js';
import { moveCells, remove } from './steps.js';
import type { Table } from './table.js';

/** Of this many entries, the few that were used least recently are evicted. */
const SAMPLE = new Int32Array(32);
const EVICTIONS_A_SAMPLE = 4;
const TICKS_A_FILLING = 256;

const DEPOT_COUNT = at.DEPOT + at.FREE_COUNT;

/**
 * Gives a shard `lack` more cells, and leaves `keep` in the depot. Says whether it could.
 * `old` is the entry that is being replaced, or 0. It is evicted only if no other is left.
 */
export function supply(
  table: Table,
  shard: number,
  lack: number,
  keep: number,
  old: number,
  now: number,
): boolean {
  const { words, spare, reserve } = table;
  const evicts = words[at.EVICTS] === 1;
  const need = lack + keep;
  if (words[DEPOT_COUNT] < need) {
    // A full cache leaves the shards their spares, or each write would have to take them from the others.
    collect(table, shard, evicts ? 2 * spare : 0);
    dropExpired(table, now, need);
    if (evicts && words[DEPOT_COUNT] < need) evict(table, need + spare, old);
    if (evicts && old !== 0 && words[DEPOT_COUNT] < need) {
      collect(table, shard, 0);
      if (words[DEPOT_COUNT] < need) remove(table, old, at.DEPOT, true);
    }
    if (words[DEPOT_COUNT] < need) return false;
  }
  const count = lack + Math.max(0, Math.min(spare, words[DEPOT_COUNT] - lack - reserve));
  moveCells(table, at.DEPOT, shard, count);
  const unticked = words[at.UNTICKED] + count;
  const step = Math.ceil(table.cellCount / TICKS_A_FILLING);
  words[at.UNTICKED] = unticked % step;
  if (unticked >= step) words[at.TICK] = (words[at.TICK] + Math.floor(unticked / step)) & 0xffff;
  return true;
}

/** Brings to the depot what each shard but one has free beyond `allowance`. */
export function collect(table: Table, except: number, allowance: number): void {
  for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS) {
    const excess = table.words[shard + at.FREE_COUNT] - allowance;
    if (excess > 0 && shard !== except) moveCells(table, shard, at.DEPOT, excess);
  }
}

/** Any one lock will do. */
export function isReserveShort({ words, reserve }: Table): boolean {
  return words[DEPOT_COUNT] < reserve;
}

/** Needs no lock. */
export function mayHaveExpired({ floats }: Table, now: number): boolean {
  for (let stripe = at.STRIPES; stripe < at.SECRETS; stripe += at.STRIPE_WORDS)
    if (floats[(stripe + at.SOONEST) >> 1] <= now) return true;
  return false;
}

/** Stops once the depot has `goal` cells. */
export function dropExpired(table: Table, now: number, goal = Infinity): void {
  const { words, floats } = table;
  const count = 1 << at.STRIPE_BITS;
  const buckets = table.bucketCount >> at.STRIPE_BITS;
  // From where the hand is, or the last stripes would be swept only when the first have nothing.
  const first = Math.floor(words[at.HAND] / buckets);
  for (let i = 0; i < count && words[DEPOT_COUNT] < goal; i++) {
    const index = (first + i) & (count - 1);
    const soonest = (at.STRIPES + index * at.STRIPE_WORDS + at.SOONEST) >> 1;
    if (floats[soonest] > now) continue;
    floats[soonest] = sweep(table, index * buckets, buckets, now);
    words[at.HAND] = ((index + 1) & (count - 1)) * buckets;
  }
}

/** Removes all entries of a table that is CLEARING. */
export function finishClearing(table: Table): void {
  const { words } = table;
  if (words[at.STATE] !== at.CLEARING) return;
  const buckets = table.bucketCount >> at.SHARD_BITS;
  for (let index = 0; index < 1 << at.SHARD_BITS; index++) {
    if (words[at.SHARDS + index * at.SHARD_WORDS + at.ENTRIES] > 0)
      sweep(table, index * buckets, buckets, Infinity);
  }
  Atomics.store(words, at.STATE, at.OPEN);
}

/** Removes from some buckets what has expired by `now`, and returns when the first of the rest will. */
function sweep(table: Table, first: number, count: number, now: number): number {
  const { words, floats } = table;
  let soonest = Infinity;
  for (let bucket = at.BUCKETS + first; bucket < at.BUCKETS + first + count; bucket++) {
    for (let entry = words[bucket]; entry !== 0; entry = words[entry + at.NEXT]) {
      const expires = floats[(entry + at.EXPIRES) >> 1];
      if (expires <= now) remove(table, entry, at.DEPOT);
      else soonest = Math.min(soonest, expires);
    }
  }
  return soonest;
}

/** Evicts until the depot has `goal` cells, or only `spared` is left. */
export function evict(table: Table, goal: number, spared: number): void {
  const { words, halves } = table;
  const ageOf = (entry: number): number => (words[at.TICK] - halves[2 * entry + at.USED]) & 0xffff;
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
