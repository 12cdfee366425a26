import { bytesIn, type KeptMemory } from '@cyclepool/core/internal';
import type { Reader } from '../codec/reader.js';
import type { Notifier } from './notifier.js';

/** The memory behind the master's leases. */
export class Loans {
  readonly #byId: (KeptMemory | undefined)[] = [];
  readonly #freeIds: number[] = [];
  readonly #notifier: Notifier;

  constructor(notifier: Notifier) {
    this.#notifier = notifier;
  }

  get count(): number {
    return this.#byId.length - this.#freeIds.length;
  }

  /** Returns its id. */
  add(memory: KeptMemory): number {
    const id = this.#freeIds.pop() ?? this.#byId.length;
    this.#byId[id] = memory;
    return id;
  }

  /** `copy` is at the message of the RELEASE. */
  release(id: number, copy?: Reader): void {
    const memory = this.#byId[id];
    this.#byId[id] = undefined;
    this.#freeIds.push(id);
    try {
      if (memory === undefined) return;
      while (copy !== undefined && copy.at < copy.end)
        memory.compare(copy.count(), copy.bytes.subarray(copy.skip(copy.count()), copy.at));
      memory.free();
    } catch (error) {
      this.#notifier.reportError(error, 'the release of a lease');
    }
  }

  get bytes(): number {
    return this.#byId.reduce((sum, memory) => sum + bytesIn(memory?.spans() ?? []), 0);
  }

  /** The end of an out-of-memory message. */
  explain(bytes: number): string {
    const held = `${this.count} unreleased ${this.count === 1 ? 'lease holds' : 'leases hold'} ${bytes} bytes of this worker's heap.`;
    return `${held} ${this.count === 0 ? 'Allocate less' : 'Release leases sooner'}, or raise heapSize.`;
  }
}
