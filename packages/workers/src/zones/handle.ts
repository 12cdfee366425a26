import { CyclepoolError } from '@cyclepool/core';
import {
  checkType,
  invalidArgument,
  isThenable,
  PRINT,
  show,
  summary,
  THREAD_BOUND,
} from '@cyclepool/core/internal';
import { messageWith } from '../codec/parcel.js';
import type { Rules } from '../codec/rules.js';
import { checkTtl, readTtl, type WriteOptions, type Zone, type ZoneStats } from './api.js';
import { expiryClock } from './expiry-clock.js';
import { takeKey } from './key.js';
import * as at from './layout.js';
import { ABSENT, BUSY, DONE, FULL, NUMBER } from './outcomes.js';
import { found, listKeys, look, REPLACED, readValue } from './read.js';
import { sweep } from './sweep.js';
import type { Table } from './table.js';
import { ADD, type Change, clear, DELETE, EXPIRE, INCREASE, SET, SWAP, write } from './write.js';

/** Where a thread keeps a zone's present table. */
export interface Home {
  readonly table: Table;
  /** Takes the next table that the master has sent, of any zone, and says whether there was one. */
  catchUp?(): boolean;
}

/** Checks what users pass, and turns outcomes into results and errors. api.ts documents the methods. */
export class ZoneHandle implements Zone {
  readonly #name: string;
  /** For errors. */
  readonly #valueName: string;
  readonly #home: Home;
  readonly #rules: Rules;
  /** The keys whose `update` or `deleteIf` is calling the program's function. */
  readonly #updating: string[] = [];
  /** Of the entry that `#read` gave last, or 0. */
  #serial = 0;

  constructor(name: string, home: Home, keepBuffers: boolean) {
    this.#name = name;
    this.#valueName = `A value for zone "${name}"`;
    this.#home = home;
    this.#rules = { policy: 'store', heaps: [], keepBuffers };
  }

  get [THREAD_BOUND](): string {
    return 'zone';
  }

  /** It takes no lock, so it counts dead entries too. */
  [PRINT](): object {
    const { table } = this.#home;
    return summary('Zone', {
      name: this.#name,
      ...(table.words[at.STATE] === at.DROPPED ? { gone: true } : statsOf(table)),
    });
  }

  get size(): number {
    return this.stats().entries;
  }

  get(key: string): unknown {
    return this.#read(key, true);
  }

  has(key: string): boolean {
    return this.#look(key, false) !== ABSENT;
  }

  set(key: string, value: unknown, options?: WriteOptions): void {
    this.#store(SET, key, value, readTtl(options), 0);
  }

  add(key: string, value: unknown, options?: WriteOptions): boolean {
    return this.#store(ADD, key, value, readTtl(options), 0);
  }

  incr(key: string, by = 1, options?: WriteOptions): number {
    if (!Number.isFinite(by)) throw invalidArgument('The amount for incr', 'a finite number', by);
    const change = { kind: INCREASE, message: undefined, number: by, ttl: readTtl(options), serial: 0 };
    if (this.#write(key, change)) return change.number;
    throw this.#misuse(key, 'is not a number, so incr cannot add to it');
  }

  update(key: string, next: (old: unknown) => unknown, options?: WriteOptions): unknown {
    checkType('The function for update', next, 'function');
    const ttl = readTtl(options);
    for (;;) {
      const old = this.#read(key, true);
      const serial = this.#serial;
      const value = this.#consult(key, next, old);
      if (this.#store(SWAP, key, value, ttl, serial)) return value;
    }
  }

  delete(key: string): boolean {
    return this.#alter(DELETE, key, undefined, 0);
  }

  deleteIf(key: string, predicate: (value: unknown) => boolean): boolean {
    checkType('The function for deleteIf', predicate, 'function');
    for (;;) {
      const value = this.#read(key, false);
      const serial = this.#serial;
      if (serial === 0 || !this.#consult(key, predicate, value)) return false;
      if (this.#alter(DELETE, key, undefined, serial)) return true;
    }
  }

  expiresIn(key: string): number | undefined {
    if (this.#look(key, false) === ABSENT) return undefined;
    // It was there a moment ago.
    return Math.max(found.expires - expiryClock(), 0);
  }

  expire(key: string, ttl: number): boolean {
    return this.#alter(EXPIRE, key, checkTtl(ttl), 0);
  }

  clear(): void {
    while (!this.#isOver(clear(this.#home.table)));
  }

  *entries(): IterableIterator<[string, unknown]> {
    for (const key of this.#storedKeys()) {
      const value = this.#read(key, false);
      if (this.#serial !== 0) yield [key, value];
    }
  }

  *keys(): IterableIterator<string> {
    for (const key of this.#storedKeys()) if (this.has(key)) yield key;
  }

  [Symbol.iterator](): IterableIterator<[string, unknown]> {
    return this.entries();
  }

  stats(): ZoneStats {
    for (;;) {
      const { table } = this.#home;
      if (this.#isOver(sweep(table, expiryClock()))) return statsOf(table);
    }
  }

  /** Those of dead entries too. */
  *#storedKeys(): IterableIterator<string> {
    const keys: string[] = [];
    for (let hash = 0; hash < 2 ** 32; ) {
      const next = listKeys(this.#home.table, hash, keys);
      if (!this.#isOver(next)) continue;
      hash = next;
      yield* keys;
    }
  }

  /** Calls the program's function for a key that it must not write. */
  #consult(key: string, decide: (value: unknown) => unknown, value: unknown): unknown {
    const depth = this.#updating.length;
    let answer: unknown;
    try {
      this.#updating.push(key);
      answer = decide(value);
    } finally {
      this.#updating.length = depth;
    }
    if (isThenable(answer)) throw this.#misuse(key, 'cannot be updated or deleted by an async function');
    return answer;
  }

  #look(key: string, isUse: boolean): number {
    takeKey(this.#home.table, key);
    for (;;) {
      const outcome = look(this.#home.table, isUse);
      if (this.#isOver(outcome)) return outcome;
    }
  }

  #read(key: string, isUse: boolean): unknown {
    for (;;) {
      const outcome = this.#look(key, isUse);
      this.#serial = outcome === ABSENT ? 0 : found.serial;
      if (outcome === NUMBER) return found.number;
      if (outcome === ABSENT) return undefined;
      const value = readValue(this.#home.table);
      this.#serial = found.serial;
      if (value !== REPLACED) return value;
    }
  }

  #alter(kind: number, key: string, ttl: number | undefined, serial: number): boolean {
    return this.#write(key, { kind, message: undefined, number: 0, ttl, serial });
  }

  #store(kind: number, key: string, value: unknown, ttl: number | undefined, serial: number): boolean {
    if (typeof value === 'number')
      return this.#write(key, { kind, message: undefined, number: value, ttl, serial });
    const message = messageWith(value, this.#valueName, this.#rules);
    const isDone = this.#write(key, { kind, message, number: 0, ttl, serial });
    message.recycle();
    return isDone;
  }

  #write(key: string, change: Change): boolean {
    if (this.#updating.length > 0 && this.#updating.includes(key))
      throw this.#misuse(
        key,
        'cannot be written by the function that updates it, or decides whether to delete it. Return the answer',
      );
    takeKey(this.#home.table, key);
    for (;;) {
      const { table } = this.#home;
      const size = change.message?.length ?? 0;
      const isTooLarge = size > at.maxValueSize(table.size) && table.words[at.STATE] < at.MOVED;
      const outcome = isTooLarge ? FULL : write(table, change);
      if (outcome === FULL) throw this.#noRoom(key, size);
      if (this.#isOver(outcome)) return outcome === DONE;
    }
  }

  /** False if the operation has to be made again, in the zone's new table. */
  #isOver(outcome: number): boolean {
    if (outcome >= 0) return true;
    if (outcome === BUSY) throw busyError(this.#name);
    // A table is sent before the old one is marked as MOVED.
    if (this.#home.catchUp?.() === true) return false;
    throw new CyclepoolError(
      'ERR_CLOSED',
      `Zone "${this.#name}" has gone: no generation declares it any more.`,
    );
  }

  #misuse(key: string, what: string): CyclepoolError {
    return new CyclepoolError('ERR_INVALID_ARGUMENT', `Key ${show(key)} of zone "${this.#name}" ${what}.`);
  }

  #noRoom(key: string, bytes: number): CyclepoolError {
    const { size } = this.#home.table;
    const why =
      bytes > at.maxValueSize(size)
        ? `its value takes ${bytes} bytes, and the limit is a quarter of the zone's ${size}. Raise the size.`
        : `its ${size} bytes are full. Delete entries, give them a ttl, or declare it larger or with evict: true.`;
    return new CyclepoolError(
      'ERR_OUT_OF_MEMORY',
      `Zone "${this.#name}" has no room for key ${show(key)}: ${why}`,
    );
  }
}

function statsOf(table: Table): ZoneStats {
  return {
    size: table.size,
    used: table.sum(at.ENTRY_CELLS) * at.CELL_BYTES,
    entries: table.sum(at.ENTRIES),
    evictions: table.sum(at.EVICTIONS) + table.sum(at.EVICTIONS + 1) * 2 ** 32,
  };
}

export function busyError(name: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_ZONE_BUSY',
    `Zone "${name}" has been locked for a second, perhaps by a worker that has just died. Nothing was changed. Try again once the event loop has turned.`,
  );
}
