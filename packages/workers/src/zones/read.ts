// Reading a table, with no lock. Until a stripe's VERSION is seen unchanged, any word that was read may be nonsense.

import { readData, wordsIn } from './cells.js';
import { expiryClock } from './expiry-clock.js';
import { hasKey, key, readKey } from './key.js';
import * as at from './layout.js';
import { ABSENT, BYTES, NUMBER, STALE } from './outcomes.js';
import { requestRead, withdrawRequest } from './read-request.js';
import type { Table } from './table.js';
import { decodeValue, spaceFor } from './values.js';

/** What the last `look` saw. */
export const found: { entry: number; serial: number; version: number; number: number; expires: number } = {
  entry: 0,
  serial: 0,
  version: 0,
  number: 0.5,
  expires: 0.5,
};

/** What `readValue` gives if the key has no bytes any more, or the table is STALE. */
export const REPLACED: unique symbol = Symbol();
/** After so many copies in vain, a reader asks the writers to wait. */
const PATIENT_COPIES = 2;

/** Nonsense may lead in a circle, so a walk checks after this many entries. */
const UNCHECKED_STEPS = 16;

const KEEPS_LOADS_IN_ORDER = process.arch === 'x64' || process.arch === 'ia32';

/**
 * By the language's model a load would not do: the plain loads before it could still see stores that follow a later
 * change. But x86 lets no load pass an earlier one, and compilers move none across an atomic access. So there, a reader
 * that has seen such a store also sees the change. A write would have the readers of a key fight for its cache line.
 */
function isUnchanged(words: Int32Array, stripe: number, version: number): boolean {
  if (KEEPS_LOADS_IN_ORDER) return Atomics.load(words, stripe + at.VERSION) === version;
  return Atomics.compareExchange(words, stripe + at.VERSION, version, version) === version;
}

/** Nonsense may lead out of the buffer, where an atomic load throws. */
function follow(words: Int32Array, link: number): number {
  return link >= 0 && link < words.length ? Atomics.load(words, link) : 0;
}

/** Looks `key` up. With `isUse`, that counts for eviction. */
export function look(table: Table, isUse: boolean): number {
  const { words, halves, floats } = table;
  const stripe = at.stripeOf(key.hash);
  for (;;) {
    const version = Atomics.load(words, stripe + at.VERSION);
    let entry = Atomics.load(words, table.bucketOf(key.hash));
    for (let steps = 1; entry !== 0 && !hasKey(table, entry); steps++) {
      if (steps % UNCHECKED_STEPS === 0 && !isUnchanged(words, stripe, version)) break;
      entry = follow(words, entry + at.NEXT);
    }
    const form = halves[2 * entry + at.FORM];
    const expires = floats[(entry + at.EXPIRES) >> 1];
    const number = floats[(entry + at.VALUE) >> 1];
    const serial = words[entry + at.SERIAL];
    const clears = Atomics.load(words, at.CLEARS);
    if (!isUnchanged(words, stripe, version)) continue;

    if (table.isStale) return STALE;
    if (entry === 0 || (form & at.EPOCH) !== at.epochOf(clears)) return ABSENT;
    if (expires < Infinity && expires <= expiryClock()) {
      // It may have got a new ttl in time, before the clock was read.
      if (isUnchanged(words, stripe, version)) return ABSENT;
      continue;
    }
    // At most once a tick, so readers do not take the cell from each other's caches.
    if (isUse && words[at.EVICTS] === 1 && halves[2 * entry + at.USED] !== halves[at.TICK])
      halves[2 * entry + at.USED] = halves[at.TICK];
    found.entry = entry;
    found.serial = serial;
    found.version = version;
    found.number = number;
    found.expires = expires;
    return (form & at.IS_NUMBER) === 0 ? BYTES : NUMBER;
  }
}

/** After a `look` that gave BYTES. It leaves `found` with the entry whose value it gives. */
export function readValue(table: Table): unknown {
  const { hash } = key;
  let space = spaceFor(found.number);
  let outcome = BYTES;
  let copies = 0;
  for (;;) {
    const { entry, serial, version, number: size } = found;
    if (size > space.words.byteLength) space = spaceFor(size);
    if (++copies > PATIENT_COPIES) requestRead(table, hash, size);
    readData(table.words, entry, key.count, space.words, wordsIn(size));
    if (isUnchanged(table.words, at.stripeOf(hash), version)) break;
    // A long copy must not start over for each write to another key of the stripe.
    outcome = look(table, false);
    if (outcome !== BYTES || (found.entry === entry && found.serial === serial)) break;
  }
  if (copies > PATIENT_COPIES) withdrawRequest(table, hash);
  return outcome === BYTES ? decodeValue(space) : REPLACED;
}

/**
 * Adds to `keys` those of the first bucket that has any hash from `start` on, and returns the hash at which the next
 * bucket begins. Hashes are unsigned here. Their order is the same in a table of any size.
 */
export function listKeys(table: Table, start: number, keys: string[]): number {
  const { words, bucketShift, bucketCount } = table;
  let index = start >>> bucketShift;
  while (index < bucketCount - 1 && words[at.BUCKETS + index] === 0) index++;
  const stripe = at.stripeOf(index << bucketShift);
  for (let isWhole = false; !isWhole; ) {
    const version = Atomics.load(words, stripe + at.VERSION);
    keys.length = 0;
    let entry = Atomics.load(words, at.BUCKETS + index);
    for (let steps = 1; entry !== 0; steps++) {
      if (steps % UNCHECKED_STEPS === 0 && !isUnchanged(words, stripe, version)) break;
      if (words[entry + at.HASH] >>> 0 >= start) keys.push(readKey(table, entry));
      entry = follow(words, entry + at.NEXT);
    }
    isWhole = isUnchanged(words, stripe, version);
  }
  return table.isStale ? STALE : (index + 1) * 2 ** bucketShift;
}
