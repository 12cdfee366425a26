// A pool's `log` option.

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

type Unnamed<Event> = Event extends unknown ? Omit<Event, 'pool'> : never;

/** It holds events back until a whole operation is done, so that a listener may throw or use the pool. */
export class Log {
  readonly #name: string;
  readonly #listener: (event: PoolEvent) => void;
  readonly #events: PoolEvent[] = [];

  constructor(name: string, listener: (event: PoolEvent) => void) {
    this.#name = name;
    this.#listener = listener;
  }

  note(event: Unnamed<PoolEvent>): void {
    this.#events.push({ ...event, pool: this.#name });
  }

  /** Delivers all that was noted. What the listener throws goes to `errors`, or else the first is thrown. */
  flush(errors?: unknown[]): void {
    if (this.#events.length === 0) return;
    const listener = this.#listener;
    const thrown = errors ?? [];
    for (const event of this.#events.splice(0)) {
      try {
        listener(event);
      } catch (error) {
        thrown.push(error);
      }
    }
    if (errors === undefined && thrown.length > 0) throw thrown[0];
  }

  /** Returns the function that forgets the events from now on. */
  checkpoint(): () => void {
    const { length } = this.#events;
    return () => {
      this.#events.length = length;
    };
  }
}
