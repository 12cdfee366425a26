// The operations that change a table. Those with a key work on `key`.

import type { Message } from '../codec/message.js';
import { cellsFor, cellsOf, wordsIn, writeData } from './cells.js';
import { expiryClock } from './expiry-clock.js';
import { hasKey, key } from './key.js';
import * as at from './layout.js';
import { withAllLocks, withLock } from './locks.js';
import { collect, dropExpired, finishClearing, isReserveShort, supply } from './room.js';
import { insert, remove } from './steps.js';
import type { Table } from './table.js';

// Kinds of change.
export const SET = 0;
export const ADD = 1;
export const INCREASE = 2;
/** A SET, if the key still has the entry of `serial`. */
export const SWAP = 3;
export const DELETE = 4;

// Outcomes. STALE and BUSY are others.
export const DONE = 0;
/** The key is there for ADD, is missing for DELETE, has another entry for SWAP, or has no number for INCREASE. */
export const DECLINED = 1;
export const FULL = 2;
const NEEDS_ALL_LOCKS = 3;

export interface Change {
  readonly kind: number;
  /** The value, unless that is a number. */
  readonly message: Message | undefined;
  /** The value, or what to add. An INCREASE leaves the sum here. */
  number: number;
  readonly ttl: number | undefined;
  /** 0 for no entry. */
  readonly serial: number;
}

export function write(table: Table, change: Change): number {
  const outcome = withLock(table, at.shardOf(key.hash), applyInShard, change);
  return outcome === NEEDS_ALL_LOCKS ? applyAnywhere(table, change) : outcome;
}

export function clear(table: Table): number {
  return withAllLocks(table, () => {
    Atomics.store(table.words, at.STATE, at.CLEARING);
    finishClearing(table);
    return DONE;
  });
}

/** Removes all that is there but no longer counts. */
export function tidy(table: Table): number {
  return withAllLocks(table, () => {
    finishClearing(table);
    dropExpired(table, expiryClock());
    return DONE;
  });
}

function applyInShard(table: Table, change: Change): number {
  const isUsual = table.words[at.STATE] === at.OPEN && !isReserveShort(table);
  return isUsual ? apply(table, change, false) : NEEDS_ALL_LOCKS;
}

function applyAnywhere(table: Table, change: Change): number {
  return withAllLocks(table, () => {
    finishClearing(table);
    // A writer was terminated after it had drawn on the reserve.
    if (isReserveShort(table)) collect(table, 0, 0);
    return apply(table, change, true);
  });
}

function apply(table: Table, change: Change, hasAllLocks: boolean): number {
  const { words, halves, floats } = table;
  const { kind, message } = change;
  const shard = at.shardOf(key.hash);
  let old = find(table);
  let expires = old === 0 ? Infinity : floats[(old + at.EXPIRES) >> 1];
  const ttl = change.ttl ?? floats[at.DEFAULT_TTL >> 1];
  // The clock costs as much as the rest.
  const now = hasAllLocks || Math.min(expires, ttl) < Infinity ? expiryClock() : 0;
  if (expires <= now) {
    remove(table, old, shard);
    old = 0;
  }

  let { number } = change;
  if (kind === DELETE) {
    if (old === 0) return DECLINED;
    remove(table, old, shard);
    return DONE;
  }
  if (kind === SWAP && change.serial !== (old === 0 ? 0 : words[old + at.SERIAL])) return DECLINED;
  if (kind === ADD && old !== 0) return DECLINED;
  if (kind === INCREASE && old !== 0) {
    if ((halves[2 * old + at.FORM] & at.IS_NUMBER) === 0) return DECLINED;
    number += floats[(old + at.VALUE) >> 1];
  }
  if (old === 0 || kind === SET || (kind === SWAP && change.ttl !== undefined)) expires = now + ttl;

  const cells = cellsFor(key.count + (message === undefined ? 0 : wordsIn(message.length)));
  let heir = shard;
  if (words[shard + at.FREE_COUNT] < cells) {
    if (!hasAllLocks) return NEEDS_ALL_LOCKS;
    const oldCells = old === 0 ? 0 : cellsOf(table, old);
    const keep = cells <= oldCells ? 0 : Math.max(0, table.reserve - oldCells);
    if (!supply(table, shard, cells - words[shard + at.FREE_COUNT], keep, old, now)) return FULL;
    old = find(table);
    if (isReserveShort(table)) heir = at.DEPOT;
  }
  insert(table, build(table, shard, message, number, expires), cells, old, heir);
  change.number = number;
  return DONE;
}

function find(table: Table): number {
  const { words } = table;
  let entry = words[table.bucketOf(key.hash)];
  while (entry !== 0 && !hasKey(table, entry)) entry = words[entry + at.NEXT];
  return entry;
}

/** Writes an entry into the first cells of a shard's free list, where nobody sees it yet. */
function build(
  { words, halves, floats }: Table,
  shard: number,
  message: Message | undefined,
  number: number,
  expires: number,
): number {
  const entry = words[shard + at.FREE];
  const serial = (words[shard + at.LAST_SERIAL] + 1) | 0 || 1;
  const soonest = (at.stripeOf(key.hash) + at.SOONEST) >> 1;
  words[shard + at.LAST_SERIAL] = serial;
  if (expires < floats[soonest]) floats[soonest] = expires;
  halves[2 * entry + at.USED] = words[at.TICK];
  halves[2 * entry + at.FORM] = key.form | (message === undefined ? at.IS_NUMBER : 0);
  words[entry + at.HASH] = key.hash;
  words[entry + at.SERIAL] = serial;
  floats[(entry + at.EXPIRES) >> 1] = expires;
  floats[(entry + at.VALUE) >> 1] = message === undefined ? number : message.length;
  writeData(words, entry, 0, key.words, key.count);
  if (message !== undefined) writeData(words, entry, key.count, message.words, wordsIn(message.length));
  return entry;
}
