import { Heap } from '@cyclepool/core';
import { type Place, readUsage, regionOf } from '@cyclepool/core/internal';
import { after, type Cancel } from '../../real-time.js';
import { TEAM_END } from '../../teams/words.js';
import * as ms from '../../timing.js';
import { LINK_SIZE, ORDERS } from '../../transport/layout.js';
import type { WasmPlaces } from './wasm-places.js';

/** About what a worker touches of its rings. */
const LINK_WEIGHT = 2 ** 19;
const WORTH_COLLECTING = 4 * 2 ** 20;
/** V8 starts a collection when its buffers have grown by 64 MiB. */
const BALLAST = 2 ** 27;

/** The shared memory of one worker. */
export interface WorkerBuffers {
  readonly heap: Place;
  readonly link: SharedArrayBuffer;
}

/**
 * Buffers for workers and queues. A dropped SharedArrayBuffer is collected late, so new ones for each worker
 * or generation would make memory grow with every restart.
 */
export class BufferStore {
  readonly #heapSize: number;
  /** If given, heaps lie there, and not in buffers of their own. */
  readonly #places: WasmPlaces | undefined;
  /** Undefined once the master has gone. */
  #spares: { heap?: Place; link: SharedArrayBuffer }[] | undefined = [];
  /** Roughly how many bytes in use it has given back, and not had collected. */
  #dropped = 0;
  #cancelCollection: Cancel | undefined;
  #cancelExpiry: Cancel | undefined;
  #spareQueue: SharedArrayBuffer | undefined;

  constructor(heapSize: number, places: WasmPlaces | undefined) {
    this.#heapSize = heapSize;
    this.#places = places;
  }

  /** The heap and the rings are empty, so nothing of their last worker shows, even if the next dies before it begins. */
  take(): WorkerBuffers {
    const place = this.#places?.take();
    const { heap = place, link = new SharedArrayBuffer(LINK_SIZE) } = this.#spares?.pop() ?? {};
    new Int32Array(link, 0, ORDERS.start / 4).fill(0);
    const size = heap?.size ?? this.#heapSize;
    const { buffer, offset } = new Heap(heap ?? { size });
    return { heap: { buffer, offset, size }, link };
  }

  /** For buffers that no thread or lease uses. Up to `limit` spares stay, until none has come for `timeout`. */
  put(buffers: WorkerBuffers, limit: number, timeout: number): void {
    this.#spares?.push(this.#places === undefined ? buffers : { link: buffers.link });
    this.#dropBeyond(limit);
    this.#cancelExpiry?.();
    if (timeout !== Infinity) this.#cancelExpiry = after(timeout, () => this.#dropBeyond(0));
    this.#places?.put(buffers.heap);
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
    this.#cancelCollection?.();
    this.#cancelExpiry?.();
  }

  #dropBeyond(limit: number): void {
    if (this.#spares === undefined || this.#spares.length <= limit) return;
    for (const { heap } of this.#spares.splice(limit))
      this.#dropped +=
        LINK_WEIGHT + (heap ? readUsage(regionOf(heap.buffer, heap.offset, heap.size)).peak : 0);
    if (this.#dropped < WORTH_COLLECTING) return;
    this.#cancelCollection?.();
    this.#cancelCollection = after(ms.BEFORE_COLLECTION, () => {
      this.#dropped = 0;
      promptCollection();
    });
  }
}

/** V8 does not count shared memory, so an idle program might never collect it. It does count this, whose pages are never touched. */
function promptCollection(): void {
  try {
    void new ArrayBuffer(BALLAST);
  } catch {
    // There is no address space for it, and V8 has collected in its search for some.
  }
}
