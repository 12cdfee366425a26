// Removing dead entries. A step is short, and needs only the lock of its shard, which gets the cells.

import { bitsBelow, nodeAt, setTime, timeOf } from './expiry-tree.js';
import * as at from './layout.js';
import { withLock } from './locks.js';
import { STALE } from './outcomes.js';
import { remove } from './steps.js';
import type { Table } from './table.js';

const BUCKETS_A_STEP = 256;
const SHARD_COUNT = 1 << at.SHARD_BITS;
const STRIPES_A_SHARD = 1 << (at.STRIPE_BITS - at.SHARD_BITS);

const indexOf = (shard: number): number => (shard - at.SHARDS) / at.SHARD_WORDS;

/**
 * Removes what was dead at `now`, from the shard `first` on, until `goal` cells are free. Returns how many it has freed,
 * or STALE or BUSY. It goes against the order of the locks, so a writer who takes them all has to wait for only one step.
 */
export function sweep(table: Table, now: number, goal = Infinity, first: number = at.SHARDS): number {
  if (table.isStale) return STALE;
  let freed = 0;
  for (let index = indexOf(first), clean = 0; clean < SHARD_COUNT && freed < goal; index--) {
    const shard = at.SHARDS + (index & (SHARD_COUNT - 1)) * at.SHARD_WORDS;
    if (!mayHaveDead(table, shard, now)) {
      clean++;
      continue;
    }
    const outcome = withLock(table, shard, () => sweepStep(table, shard, now), undefined);
    if (outcome < 0) return outcome;
    freed += outcome;
    clean = 0;
  }
  return freed;
}

/** It needs no lock. SWEPT is atomic, so that whoever finds a clear swept also finds the counts lowered. */
export function mayHaveDead({ words, floats }: Table, shard: number, now: number): boolean {
  if (Atomics.load(words, shard + at.SWEPT) !== words[at.CLEARS]) return true;
  const first = at.STRIPES + indexOf(shard) * STRIPES_A_SHARD * at.STRIPE_WORDS;
  for (let i = 0; i < STRIPES_A_SHARD; i++)
    if (floats[(first + i * at.STRIPE_WORDS + at.SOONEST) >> 1] <= now) return true;
  return false;
}

export function mayAnyHaveDead(table: Table, now: number): boolean {
  for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS)
    if (mayHaveDead(table, shard, now)) return true;
  return false;
}

/** Returns how many cells it has freed. */
export function sweepStep(table: Table, shard: number, now: number): number {
  const { words } = table;
  const before = words[shard + at.FREE_COUNT];
  if (words[shard + at.SWEPT] !== words[at.CLEARS]) {
    sweepCleared(table, shard, now);
  } else {
    const first = indexOf(shard) * STRIPES_A_SHARD;
    for (let i = 0, left = BUCKETS_A_STEP; i < STRIPES_A_SHARD; i++)
      left = sweepNode(table, at.STRIPE_BITS, first + i, now, left);
  }
  return words[shard + at.FREE_COUNT] - before;
}

function sweepCleared(table: Table, shard: number, now: number): void {
  const { words } = table;
  const buckets = table.bucketCount >> at.SHARD_BITS;
  const cursor = words[shard + at.CURSOR];
  const count = Math.min(BUCKETS_A_STEP, buckets);
  sweepBuckets(table, indexOf(shard) * buckets + cursor, count, now);
  if (cursor + count < buckets && words[shard + at.ENTRIES] > 0) {
    words[shard + at.CURSOR] = cursor + count;
    return;
  }
  if (cursor !== 0) words[shard + at.CURSOR] = 0;
  Atomics.store(words, shard + at.SWEPT, words[at.CLEARS]);
}

/** It may look at `allowance` buckets, and returns what is left of that. */
function sweepNode(table: Table, bits: number, index: number, now: number, allowance: number): number {
  const node = nodeAt(table, bits, index);
  if (allowance <= 0 || timeOf(table, node) > now) return allowance;
  if (bits === table.leafBits) {
    const count = table.bucketCount >> bits;
    setTime(table, node, sweepBuckets(table, index * count, count, now));
    return allowance - count;
  }
  const childBits = bitsBelow(table, bits);
  const count = 1 << (childBits - bits);
  let left = allowance;
  let soonest = Infinity;
  for (let child = index * count; child < (index + 1) * count; child++) {
    const childNode = nodeAt(table, childBits, child);
    if (timeOf(table, childNode) <= now) left = sweepNode(table, childBits, child, now, left);
    soonest = Math.min(soonest, timeOf(table, childNode));
  }
  setTime(table, node, soonest);
  return left;
}

/** Returns when the first of the entries that stay will expire. */
function sweepBuckets(table: Table, first: number, count: number, now: number): number {
  const { words, halves, floats } = table;
  const epoch = at.epochOf(words[at.CLEARS]);
  let soonest = Infinity;
  for (let bucket = at.BUCKETS + first; bucket < at.BUCKETS + first + count; bucket++) {
    for (let entry = words[bucket]; entry !== 0; entry = words[entry + at.NEXT]) {
      const expires = floats[(entry + at.EXPIRES) >> 1];
      if (expires > now && (halves[2 * entry + at.FORM] & at.EPOCH) === epoch)
        soonest = Math.min(soonest, expires);
      else remove(table, entry, at.shardOf(words[entry + at.HASH]));
    }
  }
  return soonest;
}
