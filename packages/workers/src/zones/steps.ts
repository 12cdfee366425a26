// The three changes that a table knows. Each is one commit of a journal, and needs the locks of all that it names.

import { after, cellsOf, distance, lastOf } from './cells.js';
import { commit, list, listSum } from './journal.js';
import * as at from './layout.js';
import type { Table } from './table.js';

/**
 * Puts into its bucket the entry that was built in the first `cells` of its shard's free list.
 * It takes the place of `old`, unless that is 0, whose cells go to `heir`: the shard or the depot.
 */
export function insert(table: Table, entry: number, cells: number, old: number, heir: number): void {
  const { words } = table;
  const hash = words[entry + at.HASH];
  const shard = at.shardOf(hash);
  const link = old === 0 ? table.bucketOf(hash) : linkTo(table, old);
  const oldCells = old === 0 ? 0 : cellsOf(table, old);
  let free = after(words, lastOf(words, entry, cells));
  let gain = -cells;
  words[entry + at.NEXT] = words[old === 0 ? link : old + at.NEXT];

  let end = list(words, shard + at.JOURNAL, link, entry);
  if (old === 0) {
    end = listSum(words, end, shard + at.ENTRIES, 1);
  } else {
    end = listSum(words, end, at.stripeOf(hash) + at.VERSION, 1);
    const last = lastOf(words, old, oldCells);
    if (heir === shard) {
      end = list(words, end, last + at.MORE, distance(last, free));
      free = old;
      gain += oldCells;
    } else {
      end = listGift(words, end, heir, old, last, oldCells);
    }
  }
  end = list(words, end, shard + at.FREE, free);
  if (gain !== 0) end = listSum(words, end, shard + at.FREE_COUNT, gain);
  if (cells !== oldCells) end = listSum(words, end, shard + at.ENTRY_CELLS, cells - oldCells);
  commit(words, shard, end);
}

/** Its cells go to `heir`: its shard or the depot. */
export function remove(table: Table, entry: number, heir: number, isEviction = false): void {
  const { words } = table;
  const hash = words[entry + at.HASH];
  const shard = at.shardOf(hash);
  const cells = cellsOf(table, entry);
  let end = list(words, shard + at.JOURNAL, linkTo(table, entry), words[entry + at.NEXT]);
  end = listSum(words, end, at.stripeOf(hash) + at.VERSION, 1);
  end = listGift(words, end, heir, entry, lastOf(words, entry, cells), cells);
  end = listSum(words, end, shard + at.ENTRIES, -1);
  end = listSum(words, end, shard + at.ENTRY_CELLS, -cells);
  if (isEviction) {
    end = listSum(words, end, shard + at.EVICTIONS, 1);
    if (words[shard + at.EVICTIONS] === -1) end = listSum(words, end, shard + at.EVICTIONS + 1, 1);
  }
  commit(words, shard, end);
}

/** Moves free cells between a shard and the depot, either way. */
export function moveCells({ words }: Table, from: number, to: number, count: number): void {
  const shard = from === at.DEPOT ? to : from;
  const first = words[from + at.FREE];
  const last = lastOf(words, first, count);
  let end = listSum(words, shard + at.JOURNAL, from + at.FREE_COUNT, -count);
  end = list(words, end, from + at.FREE, after(words, last));
  commit(words, shard, listGift(words, end, to, first, last, count));
}

/** Lists the stores that put cells at the front of a free list. */
function listGift(
  words: Int32Array,
  start: number,
  heir: number,
  first: number,
  last: number,
  count: number,
): number {
  let end = list(words, start, last + at.MORE, distance(last, words[heir + at.FREE]));
  end = list(words, end, heir + at.FREE, first);
  return listSum(words, end, heir + at.FREE_COUNT, count);
}

/** The word that leads to an entry: its bucket, or another entry's NEXT. */
function linkTo(table: Table, entry: number): number {
  const { words } = table;
  let link = table.bucketOf(words[entry + at.HASH]);
  while (words[link] !== entry) link = words[link] + at.NEXT;
  return link;
}
