// ngx_pool_cleanup_add. A cleanup has a record in the pool, for other threads to see, and three entries in the
// pool's `cleanups`, where no overrun can reach them. It needs no object, of which a million would slow the collector.

import { checkSize, checkType } from '../arguments.js';
import type { Ptr } from '../heap/layout.js';
import { allOrNothing } from './all-or-nothing.js';
import { CLEANUP_DATA, CLEANUP_LIST, CLEANUP_PENDING, CLEANUP_RECORD_SIZE, NEXT_RECORD } from './layout.js';
import { allocSmall, fitsAtFrontier } from './small.js';
import { checkLive, type PoolState } from './state.js';
import { setRole } from './tracking.js';

export type Handler = (data: Ptr) => unknown;

/** The entries of a cleanup are its handler, record and data. The handler is undefined once it has run, or is cancelled. */
const HANDLER = 0;
const RECORD = 1;
const DATA = 2;
const ENTRIES = 3;
/** Enough for the alignment and the guards of a record and its data. */
const SLACK = 64;

/** A handler that is waiting for its pool's end. Once it has run or is cancelled, both methods do nothing. */
export interface Cleanup {
  /** The pool memory that was asked for with the handler, or 0. */
  readonly data: Ptr;
  /** The handler will not run. */
  cancel(): void;
  /** Runs the handler now instead, and returns its result. A promise is the caller's to await. */
  run(): unknown;
}

class CleanupHandle implements Cleanup {
  readonly data: Ptr;
  readonly #pool: PoolState;
  readonly #epoch: number;
  readonly #index: number;
  readonly #record: Ptr;

  constructor(pool: PoolState, index: number, record: Ptr, data: Ptr) {
    this.data = data;
    this.#pool = pool;
    this.#epoch = pool.epoch;
    this.#index = index;
    this.#record = record;
  }

  cancel(): void {
    this.#take();
  }

  run(): unknown {
    const handler = this.#take();
    if (handler === undefined) return undefined;
    const logErrors: unknown[] = [];
    const result = call(this.#pool, handler, this.data, logErrors);
    if (logErrors.length > 0) throw logErrors[0];
    return result;
  }

  #take(): Handler | undefined {
    const { cleanups, epoch } = this.#pool;
    // Its entries may be another cleanup's by now.
    if (epoch !== this.#epoch || cleanups?.[this.#index + RECORD] !== this.#record) return undefined;
    const handler = cleanups[this.#index + HANDLER] as Handler | undefined;
    cleanups[this.#index + HANDLER] = undefined;
    retire(this.#pool, this.#record, this.data);
    return handler;
  }
}

export function addCleanup(pool: PoolState, handler: Handler, size: number): Cleanup {
  checkLive(pool);
  checkType('handler', handler, 'function');
  checkSize('size', size);
  const { i32, address } = pool;
  let record: Ptr;
  let data = 0;
  if (size === 0 || (size <= pool.max && fitsAtFrontier(pool, size + CLEANUP_RECORD_SIZE + SLACK))) {
    record = allocSmall(pool, CLEANUP_RECORD_SIZE, 7, 'cleanup-record');
    if (size > 0) data = allocSmall(pool, size, 7, 'cleanup-data');
  } else {
    [record, data] = allocRecordAndData(pool, size);
  }
  i32[(record >> 2) + NEXT_RECORD] = i32[(address >> 2) + CLEANUP_LIST];
  i32[(record >> 2) + CLEANUP_PENDING] = 1;
  i32[(record >> 2) + CLEANUP_DATA] = data;
  i32[(address >> 2) + CLEANUP_LIST] = record;
  if (pool.cleanups === undefined) pool.cleanups = [handler, record, data];
  else pool.cleanups.push(handler, record, data);
  pool.log?.note({ type: 'cleanup-add', data });
  return new CleanupHandle(pool, pool.cleanups.length - ENTRIES, record, data);
}

function allocRecordAndData(pool: PoolState, size: number): Ptr[] {
  return allOrNothing(pool, (take) => [
    take(CLEANUP_RECORD_SIZE, 'cleanup-record'),
    take(size, 'cleanup-data'),
  ]);
}

/** For a pool that has `cleanups`. Returns the handler's result. What the log throws goes to `errors`. */
export function runNewestCleanup(pool: PoolState, errors: unknown[] | undefined): unknown {
  const cleanups = pool.cleanups as unknown[];
  const newest = cleanups.length - ENTRIES;
  const handler = cleanups[newest + HANDLER] as Handler | undefined;
  const record = cleanups[newest + RECORD] as Ptr;
  const data = cleanups[newest + DATA] as Ptr;
  if (newest === 0) pool.cleanups = undefined;
  else for (let i = 0; i < ENTRIES; i++) cleanups.pop();
  if (handler === undefined) return undefined;
  retire(pool, record, data);
  return call(pool, handler, data, errors);
}

/** Replaces each waiting handler, newest first. A `number` counts from 1 for the oldest. */
export function replaceHandlers(
  { cleanups = [] }: PoolState,
  replace: (handler: Handler, number: number) => Handler,
): void {
  for (let index = cleanups.length - ENTRIES; index >= 0; index -= ENTRIES) {
    const handler = cleanups[index + HANDLER] as Handler | undefined;
    if (handler !== undefined) cleanups[index + HANDLER] = replace(handler, index / ENTRIES + 1);
  }
}

function retire(pool: PoolState, record: Ptr, data: Ptr): void {
  pool.i32[(record >> 2) + CLEANUP_PENDING] = 0;
  if (pool.ledger === undefined) return;
  setRole(pool, record, 'record');
  if (data !== 0) setRole(pool, data, 'idle');
}

function call({ log }: PoolState, handler: Handler, data: Ptr, errors: unknown[] | undefined): unknown {
  log?.note({ type: 'cleanup-run', data });
  log?.flush(errors);
  return handler(data);
}
