import type { Pool } from '@cyclepool/core';
import { readHeap, watchBlocks } from '@cyclepool/core/internal';
import { wallTime } from '../real-time.js';
import type { Observation } from './events.js';
import { Throttle } from './throttle.js';

/**
 * Sends snapshots of this thread's own heap, at moments that a look from outside would miss. Each kind of moment has a
 * throttle of its own, so that a flood of small tasks does not hide a pool that grows.
 */
export class HeapWatcher {
  readonly #steps = new Throttle(32, 100);
  readonly #tasks = new Throttle(16, 250);
  readonly #send: () => void;

  /** It watches the whole heap of that pool. */
  constructor(pool: Pool, send: (observation: Observation) => void, isWanted = (): boolean => true) {
    const blocks = new Throttle(48, 250);
    this.#send = () => {
      try {
        if (isWanted()) send({ type: 'heap', time: wallTime(), ...readHeap(pool.allocator) });
      } catch {
        // The stack is nearly full, or the pools are nested too deeply for a message. An allocation must not fail for that.
      }
    };
    watchBlocks(pool, () => blocks.run(this.#send));
  }

  onStepEnd(): void {
    this.#steps.run(this.#send);
  }

  /** Before its pool is destroyed. */
  onTaskEnd(): void {
    this.#tasks.run(this.#send);
  }
}
