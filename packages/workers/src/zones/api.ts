import {
  checkInteger,
  checkType,
  invalidArgument,
  MAX_HEAP_SIZE,
  readOptions,
} from '@cyclepool/core/internal';
import { MIN_ZONE_SIZE } from './layout.js';

export type ZoneOptions = {
  /** In bytes, from 64 KiB to 2 GiB. Memory is used only as it fills. */
  size: number;
  /** Whether a full zone makes room by evicting what was used least recently. By default it refuses the write. */
  evict?: boolean;
  /** After how many milliseconds an entry expires, if its write does not say. By default, never. */
  ttl?: number;
};

export type WriteOptions = {
  /** After how many milliseconds the entry expires, or `Infinity`. */
  ttl?: number;
};

export type ZoneStats = {
  /** In bytes, as is `used`. */
  size: number;
  used: number;
  entries: number;
  evictions: number;
};

/** A dictionary that the master and all workers share. Each method is synchronous and atomic, and copies its values. */
export interface Zone<Value = unknown> extends Iterable<[string, Value]> {
  /** How many entries there are that have not expired. */
  readonly size: number;
  get(key: string): Value | undefined;
  has(key: string): boolean;
  set(key: string, value: Value, options?: WriteOptions): void;
  /** Sets it only if the key is absent, and says whether it did. */
  add(key: string, value: Value, options?: WriteOptions): boolean;
  /** Adds to a number, which starts at 0, and returns the sum. The `ttl` counts only if the key is new. */
  incr(key: string, by?: number, options?: WriteOptions): number;
  /** Sets and returns what `next` makes of the present value. If another thread writes it first, `next` runs again. */
  update(key: string, next: (old: Value | undefined) => Value, options?: WriteOptions): Value;
  /** Says whether the key was there. */
  delete(key: string): boolean;
  /** Deletes it if `predicate` holds for its value, and says whether it did. If another thread writes it first, it asks again. */
  deleteIf(key: string, predicate: (value: Value) => boolean): boolean;
  /** The milliseconds until the entry expires, or `Infinity`. Undefined if the key is absent. */
  expiresIn(key: string): number | undefined;
  /** Gives the entry a new ttl, from now. Says whether the key was there. */
  expire(key: string, ttl: number): boolean;
  clear(): void;
  /** In no set order. It holds up nobody, and gives each key that is there throughout exactly once. */
  entries(): IterableIterator<[string, Value]>;
  /** The same, but it reads no value. */
  keys(): IterableIterator<string>;
  stats(): ZoneStats;
}

export type Declaration = Required<ZoneOptions>;

export function readDeclaration(name: string, options: ZoneOptions): Declaration {
  const {
    size,
    evict = false,
    ttl = Infinity,
  } = readOptions(`the options of zone "${name}"`, options, ['size', 'evict', 'ttl']);
  checkInteger(`size of zone "${name}"`, size, MIN_ZONE_SIZE, MAX_HEAP_SIZE);
  checkType(`evict of zone "${name}"`, evict, 'boolean');
  return { size, evict, ttl: checkTtl(ttl) };
}

const WRITE_KEYS = ['ttl'];

export function readTtl(options: WriteOptions | undefined): number | undefined {
  if (options === undefined) return undefined;
  const { ttl } = readOptions('the options of a write', options, WRITE_KEYS);
  return ttl === undefined ? undefined : checkTtl(ttl);
}

export function checkTtl(ttl: number): number {
  if (typeof ttl === 'number' && ttl > 0) return ttl;
  throw invalidArgument('ttl', 'more than 0 milliseconds, or Infinity', ttl);
}
