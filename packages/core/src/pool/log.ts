import type { Ptr } from '../heap/layout.js';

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

/** Holds events back until the pool is consistent again, so that a listener may throw or use the pool. */
export class Log {
  readonly #listener: (event: PoolEvent) => void;
  #events: PoolEvent[] = [];

  constructor(listener: (event: PoolEvent) => void) {
    this.#listener = listener;
  }

  note(event: PoolEvent): void {
    this.#events.push(event);
  }

  /** Delivers what was noted. With `errors`, what the listener throws goes there. */
  flush(errors?: unknown[]): void {
    const events = this.#events;
    const listener = this.#listener;
    this.#events = [];
    for (const event of events) {
      try {
        listener(event);
      } catch (error) {
        if (errors === undefined) throw error;
        errors.push(error);
      }
    }
  }
}
