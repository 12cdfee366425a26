import { Heap } from '@cyclepool/core';

/**
 * Heap buffers for workers. A dropped SharedArrayBuffer is collected late, so one for each new worker
 * would make memory grow with every restart.
 */
export class BufferStore {
  readonly #heapSize: number;
  /** Undefined once the master has gone. */
  #spares: SharedArrayBuffer[] | undefined = [];

  constructor(heapSize: number) {
    this.#heapSize = heapSize;
  }

  /** Holds an empty heap, so nothing of its last worker shows, even if the next dies before it begins. */
  take(): SharedArrayBuffer {
    return new Heap({ size: this.#heapSize, buffer: this.#spares?.pop() }).buffer;
  }

  /** For a buffer that no thread or lease uses. Beyond `limit` spares, it is left to the collector. */
  put(buffer: SharedArrayBuffer, limit: number): void {
    if (this.#spares !== undefined && this.#spares.length < limit) this.#spares.push(buffer);
  }

  close(): void {
    this.#spares = undefined;
  }
}
