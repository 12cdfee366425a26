// A zone changes its size by moving to a new table. Only the master does that, and it is never terminated halfway.

import { after, cellsOf } from './cells.js';
import { expiryClock } from './expiry-clock.js';
import { noteExpiry } from './expiry-tree.js';
import * as at from './layout.js';
import { withAllLocks } from './locks.js';
import { DONE, FULL } from './outcomes.js';
import { collect, evict } from './room.js';
import { mayHaveDead, sweepStep } from './sweep.js';
import { Table } from './table.js';

/** `announce` must give every thread the new table. Only then do they learn that the old one has MOVED. */
export function resize(
  old: Table,
  size: number,
  mayEvict: boolean,
  announce: (table: Table) => void,
): number {
  const table = Table.create(size, old.writer, old);
  return withAllLocks(old, () => {
    const room = table.cellCount - table.reserve;
    const now = expiryClock();
    for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS)
      while (mayHaveDead(old, shard, now)) sweepStep(old, shard, now);
    if (old.sum(at.ENTRY_CELLS) > room) {
      if (!mayEvict) return FULL;
      collect(old, Infinity);
      evict(old, old.cellCount - room, 0);
    }
    copyCounts(old, table);
    copyEntries(old, table);
    announce(table);
    Atomics.store(old.words, at.STATE, at.MOVED);
    // They were copied as held, so that nobody writes here while others still read there.
    for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS)
      Atomics.store(table.words, shard + at.LOCK, 0);
    return DONE;
  });
}

function copyCounts(old: Table, { words }: Table): void {
  words.set(old.words.subarray(0, at.DEPOT));
  for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS) {
    words.set(old.words.subarray(shard, shard + at.UNTICKED), shard);
    words[shard + at.FREE_COUNT] = 0;
  }
}

/** The new table's cells are still one list in the order of their addresses. */
function copyEntries(old: Table, table: Table): void {
  const { words } = table;
  const source = old.words;
  let free = table.firstCell;
  for (let oldBucket = at.BUCKETS; oldBucket < old.firstCell; oldBucket++) {
    for (let entry = source[oldBucket]; entry !== 0; entry = source[entry + at.NEXT]) {
      const copy = free;
      let cell = entry;
      for (let left = cellsOf(old, entry); left > 0; left--, free += at.CELL_WORDS) {
        for (let i = at.MORE + 1; i < at.CELL_WORDS; i++) words[free + i] = source[cell + i];
        cell = after(source, cell);
      }
      const hash = words[copy + at.HASH];
      const bucket = table.bucketOf(hash);
      const expires = table.floats[(copy + at.EXPIRES) >> 1];
      if (expires < Infinity) noteExpiry(table, hash, expires);
      words[copy + at.NEXT] = words[bucket];
      words[bucket] = copy;
    }
  }
  words[at.DEPOT + at.FREE] = free;
  words[at.DEPOT + at.FREE_COUNT] -= table.sum(at.ENTRY_CELLS);
}
