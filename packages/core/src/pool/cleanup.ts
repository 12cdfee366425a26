import { checkSize, checkType } from '../arguments.js';
import type { Ptr } from '../heap/layout.js';
import { allocAny } from './allocate.js';
import { type Arena, checkLive, scopeOf } from './arena.js';
import { CLEANUP_DATA, CLEANUP_LIST, CLEANUP_PENDING, CLEANUP_RECORD_SIZE, NEXT_RECORD } from './layout.js';
import { allocSmall, resizeSmall } from './small.js';

/** A handler that is waiting for its pool's end. Once it has run or is cancelled, both methods do nothing. */
export interface Cleanup {
  /** The pool memory that was asked for with the handler, or 0. */
  readonly data: Ptr;
  /** The handler will not run. */
  cancel(): void;
  /** Runs the handler now instead, and returns its result. A promise is the caller's to await. */
  run(): unknown;
}

export class Registration implements Cleanup {
  readonly data: Ptr;
  readonly #arena: Arena;
  readonly #record: Ptr;
  #handler: ((data: Ptr) => unknown) | undefined;

  constructor(arena: Arena, record: Ptr, data: Ptr, handler: (data: Ptr) => unknown) {
    this.data = data;
    this.#arena = arena;
    this.#record = record;
    this.#handler = handler;
  }

  cancel(): void {
    // A pool's memory never goes while it has a handler, so the record is still ours.
    if (this.#handler !== undefined) this.#arena.i32[(this.#record >> 2) + CLEANUP_PENDING] = 0;
    this.#handler = undefined;
  }

  run(): unknown {
    return this.runReporting(undefined);
  }

  /** Runs the handler even if the log throws. With `errors`, the log's errors go there. */
  runReporting(errors: unknown[] | undefined): unknown {
    const handler = this.#handler;
    if (handler === undefined) return undefined;
    this.cancel();
    const { log, name } = this.#arena;
    if (log === undefined) return handler(this.data);

    const logErrors = errors ?? [];
    log.note({ type: 'cleanup-run', pool: name, data: this.data });
    log.flush(logErrors);
    const result = handler(this.data);
    if (errors === undefined && logErrors.length > 0) throw logErrors[0];
    return result;
  }
}

export function addCleanup(arena: Arena, handler: (data: Ptr) => unknown, size: number): Cleanup {
  checkLive(arena);
  checkType('handler', handler, 'function');
  checkSize('size', size);
  const { i32, address, log } = arena;
  try {
    const record = allocSmall(arena, CLEANUP_RECORD_SIZE, 7, 'cleanup-record');
    const data = size === 0 ? 0 : allocData(arena, record, size);
    i32[(record >> 2) + NEXT_RECORD] = i32[(address >> 2) + CLEANUP_LIST];
    i32[(record >> 2) + CLEANUP_PENDING] = 1;
    i32[(record >> 2) + CLEANUP_DATA] = data;
    i32[(address >> 2) + CLEANUP_LIST] = record;
    const cleanup = new Registration(arena, record, data, handler);
    scopeOf(arena).cleanups.push(cleanup);
    log?.note({ type: 'cleanup-add', pool: arena.name, data });
    return cleanup;
  } finally {
    log?.flush();
  }
}

function allocData(arena: Arena, record: Ptr, size: number): Ptr {
  try {
    return allocAny(arena, size, 7, 'cleanup-data');
  } catch (error) {
    resizeSmall(arena, record, CLEANUP_RECORD_SIZE, 0);
    throw error;
  }
}
