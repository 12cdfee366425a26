import { CyclepoolError } from '@cyclepool/core';
import { createMemory, FIRST_PLACE, MEMORY_SIZE, type Place } from '@cyclepool/core/internal';
import { checkFit, strideOf, type WasmLayout } from './wasm-layout.js';

export interface PlacesHost {
  /** Each has a place. */
  readonly workers: Iterable<{ readonly state: string }>;
  /** A place has become free. */
  onRoom(): void;
}

/** The one memory of `wasm: true`, and which of its places are free. */
export class WasmPlaces {
  readonly master: Place;
  readonly #layout: WasmLayout;
  readonly #host: PlacesHost;
  readonly #threads: boolean;
  /** Their offsets. The last is taken next. */
  readonly #free: number[];

  constructor(layout: WasmLayout, threads: boolean, host: PlacesHost) {
    const { masterSize, workerSize, places } = layout;
    this.master = { buffer: createMemory(), offset: MEMORY_SIZE - strideOf(masterSize), size: masterSize };
    this.#layout = layout;
    this.#host = host;
    this.#threads = threads;
    this.#free = Array.from({ length: places }, (_, i) => FIRST_PLACE + i * strideOf(workerSize)).reverse();
  }

  get freeCount(): number {
    return this.#free.length;
  }

  /** For a reload to so many workers. */
  checkFit(workers: number): void {
    checkFit(this.#layout, workers);
  }

  take(): Place {
    const offset = this.#free.pop();
    if (offset === undefined) throw this.#noRoom();
    return { buffer: this.master.buffer, offset, size: this.#layout.workerSize };
  }

  /** Its pages stay resident, so it is taken next. But without threads it waits longest: its worker's timers may still write. */
  put({ offset }: Place): void {
    if (this.#threads) this.#free.push(offset);
    else this.#free.unshift(offset);
    this.#host.onRoom();
  }

  #noRoom(): CyclepoolError {
    const { places, workerSize } = this.#layout;
    const pinned = [...this.#host.workers].filter(({ state }) => state === 'exited').length;
    const advice = pinned > 0 ? 'Release leases sooner' : 'Wait for those that are retiring';
    return new CyclepoolError(
      'ERR_OUT_OF_MEMORY',
      `A new worker has no room. The memory of wasm: true has ${places} heaps of ${workerSize} bytes for workers: ${places - pinned} have a worker, and unreleased leases pin ${pinned} whose workers have ended. ${advice}, or lower heapSize.`,
    );
  }
}
