import { checkAlignment, checkSize } from './arguments.js';
import { zero } from './bytes.js';
import { CyclepoolError, show } from './errors.js';
import { checkChunks } from './heap/check.js';
import { isChunk, type Ptr, USER } from './heap/layout.js';
import { GUARD_SIZE, Ledger } from './heap/ledger.js';
import { type HeapOptions, Memory } from './heap/memory.js';
import { type HeapStats, readStats } from './heap/stats.js';
import { checkPools } from './pool/check.js';
import type { PoolOptions } from './pool/options.js';
import { Pool } from './pool/pool.js';
import { THREAD_BOUND } from './thread-bound.js';

/** A fixed piece of shared memory, with malloc and free. Any thread may read it; only its owner may allocate. */
export class Heap {
  readonly buffer: SharedArrayBuffer;
  /** This and the other views cover the whole buffer. */
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  readonly u32: Uint32Array;
  readonly f64: Float64Array;
  readonly view: DataView;
  readonly #memory: Memory;
  readonly #ledger: Ledger | undefined;

  constructor(options: HeapOptions = {}) {
    const memory = new Memory(options);
    this.#memory = memory;
    this.buffer = memory.buffer;
    this.u8 = memory.u8;
    this.i32 = memory.i32;
    this.u32 = new Uint32Array(memory.buffer, 0, memory.i32.length);
    this.f64 = memory.f64;
    this.view = new DataView(memory.buffer);
    if (memory.ledgers !== undefined) {
      this.#ledger = new Ledger(memory.u8, 'the heap');
      memory.ledgers.add(this.#ledger);
    }
  }

  /** `size` bytes at a multiple of 16. They hold whatever was there before. */
  alloc(size: number): Ptr {
    return this.allocAligned(size, 16);
  }

  allocZeroed(size: number): Ptr {
    const ptr = this.alloc(size);
    zero(this.u8, this.f64, ptr, size);
    return ptr;
  }

  /** `size` bytes at a multiple of `alignment`, a power of two. */
  allocAligned(size: number, alignment: number): Ptr {
    checkSize('size', size);
    checkAlignment(alignment);
    const ptr = this.#memory.allocate(this.#ledger === undefined ? size : size + GUARD_SIZE, alignment, USER);
    this.#ledger?.add(ptr, size, 0);
    return ptr;
  }

  /** Frees what this heap's own alloc methods returned. */
  free(ptr: Ptr): void {
    if (typeof ptr !== 'number' || !isChunk(this.#memory, ptr, USER)) {
      throw new CyclepoolError(
        'ERR_INVALID_POINTER',
        `Cannot free ${show(ptr)}: it is freed already, or did not come from this heap's alloc. A pool's memory is freed through that pool.`,
      );
    }
    const overrun = this.#memory.releaseListed(ptr, this.#ledger);
    if (overrun !== undefined) throw overrun;
  }

  createPool(options?: PoolOptions): Pool {
    return Pool.open(this, this.#memory, options);
  }

  stats(): HeapStats {
    return readStats(this.#memory);
  }

  /** Walks every structure, and throws ERR_CORRUPTION at the first that is broken. */
  check(): void {
    for (const ledger of this.#memory.ledgers ?? []) {
      const overrun = ledger.firstOverrun();
      if (overrun !== undefined) throw overrun;
    }
    checkPools(this.#memory, checkChunks(this.#memory));
  }

  /** @internal */
  get [THREAD_BOUND](): string {
    return 'Heap';
  }
}
