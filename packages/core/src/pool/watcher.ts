// All that a `log` and debug mode add to a pool. One that has neither has no watcher.

import type { Allocator } from '../heap/allocator.js';
import type { Ptr } from '../heap/layout.js';
import { Ledger } from '../heap/ledger.js';

export type AllocationPath = 'small' | 'block' | 'large';
export type AllocationPurpose = 'data' | 'large-record' | 'cleanup-record' | 'cleanup-data';

/** What a pool tells its `log`. `pool` is the pool's name. */
export type PoolEvent =
  | { type: 'create'; pool: string; address: Ptr; size: number }
  | {
      type: 'alloc';
      pool: string;
      address: Ptr;
      size: number;
      /** From a block that had room, from a new block, or from the heap. */
      path: AllocationPath;
      purpose: AllocationPurpose;
    }
  | { type: 'free'; pool: string; address: Ptr; size: number; kind: 'large' | 'block' }
  | { type: 'cleanup-add'; pool: string; data: Ptr }
  | { type: 'cleanup-run'; pool: string; data: Ptr }
  | { type: 'reset'; pool: string }
  | { type: 'destroy'; pool: string };

type Unnamed<Event> = Event extends unknown ? Omit<Event, 'pool'> : never;

/** It holds events back until a whole operation is done, so that a listener may throw or use the pool. */
export class Watcher {
  readonly ledger: Ledger | undefined;
  readonly #allocator: Allocator;
  readonly #name: string;
  #log: ((event: PoolEvent) => void) | undefined;
  readonly #events: PoolEvent[] = [];

  constructor(allocator: Allocator, name: string, log: ((event: PoolEvent) => void) | undefined) {
    this.#allocator = allocator;
    this.#name = name;
    this.#log = log;
    this.ledger = allocator.ledgers && new Ledger(allocator.u8, `pool "${name}"`);
    if (this.ledger !== undefined) allocator.ledgers?.add(this.ledger);
  }

  note(event: Unnamed<PoolEvent>): void {
    if (this.#log !== undefined) this.#events.push({ ...event, pool: this.#name });
  }

  noteAlloc(address: Ptr, size: number, path: AllocationPath, purpose: AllocationPurpose): void {
    this.ledger?.add(address, size, 0);
    this.note({ type: 'alloc', address, size, path, purpose });
  }

  noteFree(address: Ptr, size: number, kind: 'large' | 'block'): void {
    this.#allocator.poison(address, size);
    this.note({ type: 'free', address, size, kind });
  }

  /** Delivers all that was noted. What the listener throws goes to `errors`, or else the first is thrown. */
  flush(errors?: unknown[]): void {
    if (this.#events.length === 0) return;
    const log = this.#log;
    const thrown = errors ?? [];
    for (const event of this.#events.splice(0)) {
      try {
        log?.(event);
      } catch (error) {
        thrown.push(error);
      }
    }
    if (errors === undefined && thrown.length > 0) throw thrown[0];
  }

  /** Returns the function that forgets the allocations and events from now on. */
  checkpoint(): () => void {
    const events = this.#events.length;
    const entries = this.ledger?.sizes.size;
    return () => {
      this.#events.length = events;
      for (const ptr of [...(this.ledger?.sizes.keys() ?? [])].slice(entries)) this.ledger?.remove(ptr);
    };
  }

  silence(): void {
    this.#log = undefined;
  }

  /** The pool's memory is about to go, so `heap.check` must look at its guards no more. */
  close(): void {
    if (this.ledger !== undefined) this.#allocator.ledgers?.delete(this.ledger);
  }
}
