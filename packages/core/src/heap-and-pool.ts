// The two public classes, which refer to each other. They check arguments, and leave the work to heap/ and pool/,
// but for the fast path of an allocation.

import { checkAlignment, checkSize, invalidArgument } from './arguments.js';
import { copyBytes, elementSize, type TypedArrayType, toBytes, viewMakerFor, zero } from './bytes.js';
import { COPY } from './crossing/passport.js';
import { THREAD_BOUND } from './crossing/thread-bound.js';
import { type Ledger, sitesOf } from './debug/ledger.js';
import { notInDebugMode, type SiteUsage } from './debug/reports.js';
import { siteAbove } from './debug/sites.js';
import { CyclepoolError, show } from './errors.js';
import { Allocator } from './heap/allocator.js';
import { checkChunks } from './heap/check.js';
import { CHUNK_HEADER, isChunk, type Ptr, sizeOf, USER } from './heap/layout.js';
import { type HeapOptions, readHeapOptions } from './heap/options.js';
import { type HeapStats, readStats, readUsage } from './heap/stats.js';
import { checkPools } from './inspect/check-pools.js';
import { type PoolSnapshot, snapshotTree } from './inspect/snapshot.js';
import { allocSlow } from './pool/allocate.js';
import { addCleanup, type Cleanup } from './pool/cleanup.js';
import { allocFirstBlock, setBudget, setLedger, setLog, setName } from './pool/create.js';
import { adopt } from './pool/family.js';
import { allocLarge, freeLarge } from './pool/large.js';
import { DEFAULT_BLOCK_SIZE, DEFAULT_NAME, LAST, MAX_SMALL_SIZE, POOL_HEADER } from './pool/layout.js';
import { checkPoolOptions, type PoolOptions, readPoolOptions } from './pool/options.js';
import { resizeSmall } from './pool/small.js';
import { checkLive, DESTROYED, type PoolState } from './pool/state.js';
import { destroyPool, endAsync, resetPool } from './pool/teardown.js';
import { sitesOfFamily } from './pool/tracking.js';
import { PRINT, summary } from './print.js';

/** A fixed piece of shared memory, with malloc and free. Any thread may read it; only its owner may allocate. */
export class Heap {
  readonly buffer: SharedArrayBuffer;
  /** Where in `buffer` the heap starts, as `inspectHeap` needs it. */
  readonly offset: number;
  /** This and the other views cover the whole buffer. */
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  readonly u32: Uint32Array;
  readonly f64: Float64Array;
  readonly view: DataView;
  readonly #allocator: Allocator;
  readonly #ledger: Ledger | undefined;

  constructor(options: HeapOptions = {}) {
    const settings = readHeapOptions(options);
    const allocator = new Allocator(settings);
    this.#allocator = allocator;
    this.buffer = settings.buffer;
    this.offset = settings.offset;
    this.u8 = allocator.u8;
    this.i32 = allocator.i32;
    this.u32 = new Uint32Array(this.buffer, 0, allocator.i32.length);
    this.f64 = allocator.f64;
    this.view = new DataView(this.buffer);
    this.#ledger = allocator.sanitizer?.openLedger('the heap');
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
    const ptr = this.#allocator.allocate(size, alignment, USER);
    this.#ledger?.addChunk(ptr, ptr);
    this.#ledger?.add(ptr, ptr, size, 'data', siteAbove(Heap.prototype.allocAligned));
    return ptr;
  }

  /** Frees what this heap's own alloc methods returned. */
  free(ptr: Ptr): void {
    const allocator = this.#allocator;
    allocator.sanitizer?.mendHeader(ptr);
    if (typeof ptr !== 'number' || !isChunk(allocator, ptr, USER)) {
      throw new CyclepoolError(
        'ERR_INVALID_POINTER',
        `Cannot free ${show(ptr)}: it is freed already, or did not come from this heap's alloc. A pool's memory is freed through that pool.`,
      );
    }
    const fault = this.#ledger?.takeFaultOf(ptr, siteAbove(Heap.prototype.free));
    allocator.release(ptr, sizeOf(this.i32, ptr) - CHUNK_HEADER, USER, this.#ledger);
    if (fault !== undefined) throw fault;
  }

  createPool(options?: PoolOptions): Pool {
    return Pool.create(this, this.#allocator, options, undefined);
  }

  stats(): HeapStats {
    return readStats(this.#allocator);
  }

  /** In debug mode: who has allocated what is live in the heap and all its pools, with the most bytes first. */
  sites(): SiteUsage[] {
    const { sanitizer } = this.#allocator;
    if (sanitizer === undefined) throw notInDebugMode('heap.sites()');
    return sitesOf(sanitizer.ledgers);
  }

  /** Walks every structure, and throws ERR_CORRUPTION at the first that is broken. */
  check(): void {
    this.#allocator.sanitizer?.check();
    checkPools(this.#allocator, checkChunks(this.#allocator));
  }

  /** @internal */
  get [THREAD_BOUND](): string {
    return 'Heap';
  }

  /** @internal */
  [PRINT](): object {
    return summary('Heap', { ...readUsage(this.#allocator), debug: this.#ledger !== undefined || undefined });
  }
}

/** A struct's type is that of a plain object, so `from` can only rule others out. */
type NotInPools =
  | readonly unknown[]
  | ArrayBufferView
  | ArrayBufferLike
  | ReadonlySet<unknown>
  | ReadonlyMap<unknown, unknown>;

/** @internal */
export interface Pool extends PoolState {}

/** Allocates by moving a pointer, and frees everything at once. Get one from `heap.createPool`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor sets every field of PoolState
export class Pool {
  readonly heap: Heap;
  /** The largest size that is served from the pool's blocks. Anything above is a large allocation. */
  readonly max: number;

  private constructor(heap: Heap, allocator: Allocator, address: Ptr, blockSize: number) {
    this.heap = heap;
    this.max = Math.min(blockSize - POOL_HEADER, MAX_SMALL_SIZE);
    this.allocator = allocator;
    this.i32 = allocator.i32;
    this.address = address;
    this.blockSize = blockSize;
    this.name = DEFAULT_NAME;
    this.frontier = address >> 2;
    this.stop = address + blockSize;
    this.gap = this.alignedGap = -1;
    this.epoch = 0;
    this.rooms =
      this.cleanups =
      this.teardown =
      this.findings =
      this.tenure =
      this.budget =
      this.log =
      this.ledger =
      this.pieces =
        undefined;
    this.parent = this.newestChild = this.olderSibling = this.newerSibling = undefined;
  }

  /** @internal */
  static create(
    heap: Heap,
    allocator: Allocator,
    given: PoolOptions | undefined,
    parent: Pool | undefined,
  ): Pool {
    const options = given === undefined ? undefined : readPoolOptions(given);
    const blockSize = options === undefined ? DEFAULT_BLOCK_SIZE : checkPoolOptions(options);
    parent?.budget?.require(blockSize);
    const pool = new Pool(heap, allocator, allocFirstBlock(allocator, blockSize), blockSize);
    if (options?.name !== undefined) setName(pool, options.name);
    if (options?.limit !== undefined || parent?.budget !== undefined)
      setBudget(pool, options?.limit, parent?.budget);
    if (parent !== undefined) adopt(parent, pool);
    if (allocator.sanitizer !== undefined) setLedger(pool, allocator.sanitizer);
    if (options?.log !== undefined) setLog(pool, options.log);
    return pool;
  }

  /** `size` bytes at a multiple of 8. They hold whatever was there before. */
  alloc(size: number): Ptr {
    const { i32, frontier } = this;
    const ptr = (i32[frontier + LAST] + 7) & ~7;
    if (
      typeof size === 'number' &&
      (size | 0) === size &&
      size > this.alignedGap &&
      size <= this.max &&
      size <= ((this.stop - ptr) | 0)
    ) {
      i32[frontier + LAST] = (ptr + size) | 0;
      return ptr;
    }
    // With `| 0` on both paths, V8 keeps the caller's pointer in a register.
    return allocSlow(this, size, 7) | 0;
  }

  /** As `alloc`, but packed right behind the previous allocation. For text and other bytes. */
  allocUnaligned(size: number): Ptr {
    const { i32, frontier } = this;
    const ptr = i32[frontier + LAST];
    if (
      typeof size === 'number' &&
      (size | 0) === size &&
      size > this.gap &&
      size <= this.max &&
      size <= ((this.stop - ptr) | 0)
    ) {
      i32[frontier + LAST] = (ptr + size) | 0;
      return ptr;
    }
    return allocSlow(this, size, 0) | 0;
  }

  /** As `alloc`, but filled with zeros. */
  allocZeroed(size: number): Ptr {
    const ptr = this.alloc(size);
    const { u8, f64 } = this.allocator;
    zero(u8, f64, ptr, size);
    return ptr;
  }

  /** `size` bytes at a multiple of `alignment`, a power of two. Always a large allocation. */
  allocAligned(size: number, alignment: number): Ptr {
    checkLive(this);
    checkSize('size', size);
    checkAlignment(alignment);
    const ptr = allocLarge(this, size, alignment, 'data');
    this.log?.flush();
    return ptr;
  }

  /** Frees a live large allocation of this pool. For any other pointer it returns false. */
  free(ptr: Ptr): boolean {
    checkLive(this);
    if (typeof ptr !== 'number') throw invalidArgument('ptr', 'a number', ptr);
    try {
      return freeLarge(this, ptr);
    } finally {
      this.log?.flush();
    }
  }

  /** Grows or shrinks a small allocation in place. Returns false unless it is last in its block, and fits. */
  resize(ptr: Ptr, oldSize: number, newSize: number): boolean {
    checkLive(this);
    checkSize('ptr', ptr);
    checkSize('oldSize', oldSize);
    checkSize('newSize', newSize);
    return resizeSmall(this, ptr, oldSize, newSize);
  }

  /** A zeroed typed array in pool memory. */
  array<T extends ArrayBufferView>(type: TypedArrayType<T>, length: number): T {
    checkSize('length', length);
    return new type(this.heap.buffer, this.allocZeroed(length * elementSize(type)), length) as T;
  }

  /** A writable copy of a container, or of a struct or a StructArray with all that it reaches. It may be from any thread. */
  from<T extends object>(value: T & (T extends NotInPools ? never : unknown)): T;
  /** A copy of a typed array in pool memory, of the same type. */
  from<T extends ArrayBufferView & { length: number }>(array: T): T;
  from(value: ArrayBufferView & { length: number; [COPY]?(pool: Pool): unknown }): unknown {
    if (value?.[COPY] !== undefined) return value[COPY](this);
    return viewMakerFor(value)(this.heap.buffer, this.copy(value).byteOffset, value.length);
  }

  /** Copies bytes into the pool. A string becomes UTF-8. A view's copy starts at a multiple of 8. */
  copy(data: string | ArrayBufferView): Uint8Array {
    const bytes = toBytes(data);
    const { length } = bytes;
    const ptr = typeof data === 'string' ? this.allocUnaligned(length) : this.alloc(length);
    copyBytes(this.heap.u8, ptr, bytes, 0, length);
    return new Uint8Array(this.heap.buffer, ptr, length);
  }

  /**
   * Has `handler` run once, when the pool is reset or destroyed, before older cleanups and while all
   * memory is readable. With a `size`, it is called with that much pool memory.
   */
  addCleanup(handler: (data: Ptr) => unknown, size = 0): Cleanup {
    const cleanup = addCleanup(this, handler, size);
    this.log?.flush();
    return cleanup;
  }

  /** A pool that ends with this one at the latest, and counts towards its `limit`. */
  child(options?: PoolOptions): Pool {
    checkLive(this);
    return Pool.create(this.heap, this.allocator, options, this);
  }

  /** Destroys the children, runs the cleanups and frees all allocations, but keeps the blocks for reuse. */
  reset(): void {
    resetPool(this);
  }

  /** As `reset`, awaiting each handler in turn. */
  resetAsync(): Promise<void> {
    return endAsync(this, 'reset');
  }

  /** Destroys the children, runs the cleanups and frees all memory. A second call does nothing. */
  destroy(): void {
    destroyPool(this);
  }

  /** As `destroy`, awaiting each handler in turn. */
  destroyAsync(): Promise<void> {
    return endAsync(this, 'destroy');
  }

  [Symbol.dispose](): void {
    this.destroy();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroyAsync();
  }

  /** The blocks, large allocations, cleanups and children, as plain data. */
  inspect(): PoolSnapshot {
    checkLive(this);
    return snapshotTree(this);
  }

  /** In debug mode: who has allocated what is live in this pool and its children, with the most bytes first. */
  sites(): SiteUsage[] {
    if (this.ledger === undefined) throw notInDebugMode('pool.sites()');
    checkLive(this);
    return sitesOfFamily(this);
  }

  /** @internal */
  get [THREAD_BOUND](): string {
    return 'Pool';
  }

  /** @internal */
  [PRINT](): object {
    const { name, blockSize, parent, heap } = this;
    return summary(
      'Pool',
      this.epoch === DESTROYED ? { name, destroyed: true } : { name, blockSize, parent: parent?.name, heap },
    );
  }
}

/** By its mark, so that a pool of a second copy of this package passes too, such as tsx loads for CommonJS. */
export function checkPool(pool: Pool): void {
  if (pool?.[THREAD_BOUND] !== 'Pool') throw invalidArgument('pool', 'a Pool', pool);
}
