import { Heap } from '@cyclepool/core';
import { TEAM_END } from '../../teams/words.js';
import { LINK_SIZE, ORDERS } from '../../transport/layout.js';

/** The shared memory of one worker. */
export interface WorkerBuffers {
  readonly heap: SharedArrayBuffer;
  readonly link: SharedArrayBuffer;
}

/**
 * Buffers for workers and queues. A dropped SharedArrayBuffer is collected late, so new ones for each worker
 * or generation would make memory grow with every restart.
 */
export class BufferStore {
  readonly #heapSize: number;
  /** Undefined once the master has gone. */
  #spares: WorkerBuffers[] | undefined = [];
  #spareQueue: SharedArrayBuffer | undefined;

  constructor(heapSize: number) {
    this.#heapSize = heapSize;
  }

  /** The heap and the rings are empty, so nothing of their last worker shows, even if the next dies before it begins. */
  take(): WorkerBuffers {
    const { heap, link = new SharedArrayBuffer(LINK_SIZE) } = this.#spares?.pop() ?? {};
    new Int32Array(link, 0, ORDERS.start / 4).fill(0);
    return { heap: new Heap({ size: this.#heapSize, buffer: heap }).buffer, link };
  }

  /** For buffers that no thread or lease uses. Beyond `limit` spares, they are left to the collector. */
  put(buffers: WorkerBuffers, limit: number): void {
    if (this.#spares !== undefined && this.#spares.length < limit) this.#spares.push(buffers);
  }

  takeQueue(): SharedArrayBuffer {
    const buffer = this.#spareQueue ?? new SharedArrayBuffer(TEAM_END);
    this.#spareQueue = undefined;
    return buffer;
  }

  /** For the queue of a generation whose workers have all gone. */
  putQueue(buffer: SharedArrayBuffer): void {
    this.#spareQueue = buffer;
  }

  close(): void {
    this.#spares = this.#spareQueue = undefined;
  }
}
