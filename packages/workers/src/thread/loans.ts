import type { KeptMemory } from '@cyclepool/core/internal';
import { reportError } from './notify.js';

/** The memory behind the master's leases, by the id of the call that borrowed it. */
export class Loans {
  readonly #byId = new Map<number, KeptMemory>();

  get count(): number {
    return this.#byId.size;
  }

  add(id: number, memory: KeptMemory): void {
    this.#byId.set(id, memory);
  }

  /** An id may come twice: with the next call, and on the control channel. */
  release(ids: readonly number[]): void {
    for (const id of ids) {
      const memory = this.#byId.get(id);
      this.#byId.delete(id);
      try {
        memory?.free();
      } catch (error) {
        reportError(error, 'the release of a lease');
      }
    }
  }

  /** The end of an out-of-memory message. */
  explain(): string {
    let bytes = 0;
    for (const memory of this.#byId.values()) bytes += memory.bytes;
    const held = `${this.count} unreleased ${this.count === 1 ? 'lease holds' : 'leases hold'} ${bytes} bytes of this worker's heap.`;
    return `${held} ${this.count === 0 ? 'Allocate less' : 'Release leases sooner'}, or raise heapSize.`;
  }
}
