// The operations that change a table. Those with a key work on `key`.

import type { Message } from '../codec/message.js';
import { cellsFor, cellsOf, wordsIn, writeData } from './cells.js';
import { expiryClock } from './expiry-clock.js';
import { noteExpiry } from './expiry-tree.js';
import { hasKey, key } from './key.js';
import * as at from './layout.js';
import { withAllLocks, withLock } from './locks.js';
import { DECLINED, DONE, FULL, NEEDS_ALL_LOCKS, NEEDS_SWEEP, NEEDS_WAIT } from './outcomes.js';
import { isRequested, waitForReader } from './read-request.js';
import { collect, isReserveShort, supply } from './room.js';
import { insert, remove } from './steps.js';
import { mayAnyHaveDead, sweep } from './sweep.js';
import type { Table } from './table.js';

// Kinds of change.
export const SET = 0;
export const ADD = 1;
export const INCREASE = 2;
/** A SET, if the key still has the entry of `serial`. */
export const SWAP = 3;
/** Of the entry of `serial`, or with 0, of any. */
export const DELETE = 4;
/** Only a new `ttl`. */
export const EXPIRE = 5;

/** No entry expires by this time, so it finds only those that were cleared. */
const NEVER = -Infinity;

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
  return outcome < NEEDS_ALL_LOCKS ? outcome : writeSlowly(table, change, outcome);
}

function writeSlowly(table: Table, change: Change, need: number): number {
  const shard = at.shardOf(key.hash);
  // What expires later need not be swept first, or a steady trickle could hold the write up for ever.
  const since = expiryClock();
  let outcome = need;
  while (outcome >= NEEDS_ALL_LOCKS) {
    if (outcome === NEEDS_ALL_LOCKS) {
      outcome = withAllLocks(table, () => applyAnywhere(table, change, since));
      continue;
    }
    if (outcome === NEEDS_WAIT) waitForReader(table, key.hash);
    else outcome = sweep(table, since, cellsForChange(change) + table.spare, shard);
    if (outcome >= 0) outcome = withLock(table, shard, applyInShard, change);
  }
  return outcome;
}

export function clear(table: Table): number {
  const { words } = table;
  for (;;) {
    // One bit tells the entries of this clear from later ones, so those of the last must have gone.
    const outcome = withAllLocks(table, () => {
      if (mayAnyHaveDead(table, NEVER)) return NEEDS_SWEEP;
      Atomics.store(words, at.CLEARS, words[at.CLEARS] + 1);
      return DONE;
    });
    if (outcome < 0) return outcome;
    const freed = sweep(table, NEVER);
    // It has happened, even if the sweep is left to others.
    if (outcome === DONE) return DONE;
    if (freed < 0) return freed;
  }
}

function applyInShard(table: Table, change: Change): number {
  return isReserveShort(table) ? NEEDS_ALL_LOCKS : apply(table, change, undefined);
}

function applyAnywhere(table: Table, change: Change, since: number): number {
  // If it is short, a writer was terminated after it had drawn on it.
  if (isReserveShort(table)) collect(table, table.reserve);
  return apply(table, change, since);
}

/** With `since`, it has all locks. */
function apply(table: Table, change: Change, since: number | undefined): number {
  const { words, halves, floats } = table;
  const { kind, message } = change;
  const shard = at.shardOf(key.hash);
  const epoch = at.epochOf(words[at.CLEARS]);
  let old = find(table);
  let expires = old === 0 ? Infinity : floats[(old + at.EXPIRES) >> 1];
  const ttl = change.ttl ?? floats[at.DEFAULT_TTL >> 1];
  // The clock costs as much as the rest.
  const now = Math.min(expires, ttl) < Infinity ? expiryClock() : 0;
  if (old !== 0 && (expires <= now || (halves[2 * old + at.FORM] & at.EPOCH) !== epoch)) {
    remove(table, old, shard);
    old = 0;
    expires = Infinity;
  }
  if (kind >= DELETE) return old === 0 ? DECLINED : alter(table, old, change, now + ttl);

  let { number } = change;
  if (kind === SWAP && change.serial !== (old === 0 ? 0 : words[old + at.SERIAL])) return DECLINED;
  if (kind === ADD && old !== 0) return DECLINED;
  if (kind === INCREASE && old !== 0) {
    if ((halves[2 * old + at.FORM] & at.IS_NUMBER) === 0) return DECLINED;
    number += floats[(old + at.VALUE) >> 1];
  }
  if (words[shard + at.READ_TIME] !== 0 && isRequested(table, key.hash)) return NEEDS_WAIT;
  if (old === 0 || kind === SET || (kind === SWAP && change.ttl !== undefined)) {
    if (now + ttl < expires) noteExpiry(table, key.hash, now + ttl);
    expires = now + ttl;
  }

  const cells = cellsForChange(change);
  let heir = shard;
  if (words[shard + at.FREE_COUNT] < cells) {
    if (since === undefined) return NEEDS_ALL_LOCKS;
    const oldCells = old === 0 ? 0 : cellsOf(table, old);
    const keep = cells <= oldCells ? 0 : Math.max(0, table.reserve - oldCells);
    const room = supply(table, shard, cells - words[shard + at.FREE_COUNT], keep, old, since);
    if (room !== 'supplied') return room === 'full' ? FULL : NEEDS_SWEEP;
    old = find(table);
    if (isReserveShort(table)) heir = at.DEPOT;
  }
  if (old === 0 || cells > 1) tick(table, shard, old === 0 ? cells : cells - cellsOf(table, old));
  insert(table, build(table, shard, message, number, expires, epoch), cells, old, heir);
  change.number = number;
  return DONE;
}

/** The changes that write no value. */
function alter(table: Table, entry: number, { kind, serial }: Change, expires: number): number {
  const { words, halves, floats } = table;
  if (kind === DELETE) {
    if (serial !== 0 && serial !== words[entry + at.SERIAL]) return DECLINED;
    remove(table, entry, at.shardOf(key.hash));
    return DONE;
  }
  noteExpiry(table, key.hash, expires);
  halves[2 * entry + at.USED] = halves[at.TICK];
  floats[(entry + at.EXPIRES) >> 1] = expires;
  Atomics.add(words, at.stripeOf(key.hash) + at.VERSION, 1);
  return DONE;
}

function cellsForChange({ message }: Change): number {
  return cellsFor(key.count + (message === undefined ? 0 : wordsIn(message.length)));
}

/** For when a shard's entries take so many more cells. */
function tick({ words, halves, cellsATick }: Table, shard: number, cells: number): void {
  if (cells <= 0) return;
  const unticked = words[shard + at.UNTICKED] + cells;
  words[shard + at.UNTICKED] = unticked % cellsATick;
  if (unticked >= cellsATick) Atomics.add(halves, at.TICK, unticked / cellsATick);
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
  epoch: number,
): number {
  const entry = words[shard + at.FREE];
  const serial = (words[shard + at.LAST_SERIAL] + 1) | 0 || 1;
  words[shard + at.LAST_SERIAL] = serial;
  halves[2 * entry + at.USED] = halves[at.TICK];
  halves[2 * entry + at.FORM] = key.form | epoch | (message === undefined ? at.IS_NUMBER : 0);
  words[entry + at.HASH] = key.hash;
  words[entry + at.SERIAL] = serial;
  floats[(entry + at.EXPIRES) >> 1] = expires;
  floats[(entry + at.VALUE) >> 1] = message === undefined ? number : message.length;
  writeData(words, entry, 0, key.words, key.count);
  if (message !== undefined) writeData(words, entry, key.count, message.words, wordsIn(message.length));
  return entry;
}
