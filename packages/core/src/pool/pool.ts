import { checkAlignment, checkSize, invalidArgument } from '../arguments.js';
import { copyBytes, elementSize, type TypedArrayType, toBytes, zero } from '../bytes.js';
import { POOL, type Ptr } from '../heap/layout.js';
import type { Memory } from '../heap/memory.js';
import type { Heap } from '../heap.js';
import { THREAD_BOUND } from '../thread-bound.js';
import { allocSlow } from './allocate.js';
import {
  Arena,
  allocateFirstBlock,
  checkLive,
  DESTROYED,
  equip,
  maxSmallSize,
  NO_FAST_PATH,
} from './arena.js';
import { addCleanup, type Cleanup } from './cleanup.js';
import { allocLarge, freeLarge } from './large.js';
import { DEFAULT_BLOCK_SIZE, DEFAULT_NAME, LAST, MAX_SMALL_SIZE } from './layout.js';
import { checkPoolOptions, type PoolOptions } from './options.js';
import { closeArena, releaseArena } from './release.js';
import { resizeSmall } from './small.js';
import { type PoolSnapshot, snapshotTree } from './snapshot.js';
import { Teardown } from './teardown.js';

// Registered, so that a pool also works with a second copy of this package, such as tsx loads for CommonJS.
const ARENA = Symbol.for('cyclepool.arena');

/** Allocates by moving a pointer, and frees everything at once. Get one from `heap.createPool`. */
export class Pool {
  readonly heap: Heap;
  /** The largest size that is served from the pool's blocks. Anything above is a large allocation. */
  readonly max: number;
  /** @internal This and the next two make it a `Cursor`: see arena.ts. */
  lastIndex: number;
  /** @internal */
  stop: Ptr;
  /** @internal */
  floor: number;
  // Not #private, which would cost each new pool a call to an initialiser.
  private readonly i32: Int32Array;
  private readonly memory: Memory;
  /** Made on first need. A pool that stays within its first block and has no extras never has one. */
  private arena: Arena | undefined;

  private constructor(heap: Heap, memory: Memory, blockSize: number) {
    const address = allocateFirstBlock(memory, blockSize);
    this.heap = heap;
    this.max = maxSmallSize(blockSize);
    this.lastIndex = (address >> 2) + LAST;
    this.stop = address + blockSize;
    this.floor = -1;
    this.i32 = memory.i32;
    this.memory = memory;
    this.arena = undefined;
  }

  /** @internal */
  static open(heap: Heap, memory: Memory, options: PoolOptions | undefined): Pool {
    const isPlain = options === undefined && memory.ledgers === undefined;
    return isPlain ? new Pool(heap, memory, DEFAULT_BLOCK_SIZE) : Pool.openWith(heap, memory, options);
  }

  private static openWith(
    heap: Heap,
    memory: Memory,
    options: PoolOptions | undefined,
    parent?: Arena,
  ): Pool {
    const blockSize = options === undefined ? DEFAULT_BLOCK_SIZE : checkPoolOptions(options);
    parent?.budget?.require(blockSize);
    const pool = new Pool(heap, memory, blockSize);
    const arena = new Arena(pool, memory, options?.name ?? DEFAULT_NAME);
    pool.arena = arena;
    equip(arena, options, parent);
    if (arena.log !== undefined) announce(pool, arena);
    return pool;
  }

  /** `size` bytes at a multiple of 8. They hold whatever was there before. */
  alloc(size: number): Ptr {
    if (typeof size === 'number' && (size & MAX_SMALL_SIZE) === size && size > this.floor) {
      const { i32, lastIndex } = this;
      const ptr = (i32[lastIndex] + 7) & ~7;
      const last = (ptr + size) | 0;
      // A difference, because near the top of a 2 GiB heap the sum wraps around.
      if (((this.stop - last) | 0) >= 0) {
        i32[lastIndex] = last;
        return ptr;
      }
    }
    return allocSlow(this[ARENA], size, 7);
  }

  /** As `alloc`, but packed right behind the previous allocation. For text and other bytes. */
  allocUnaligned(size: number): Ptr {
    if (typeof size === 'number' && (size & MAX_SMALL_SIZE) === size && size > this.floor) {
      const { i32, lastIndex } = this;
      const ptr = i32[lastIndex];
      const last = (ptr + size) | 0;
      if (((this.stop - last) | 0) >= 0) {
        i32[lastIndex] = last;
        return ptr;
      }
    }
    return allocSlow(this[ARENA], size, 0);
  }

  /** As `alloc`, but filled with zeros. */
  allocZeroed(size: number): Ptr {
    const ptr = this.alloc(size);
    const { u8, f64 } = this.memory;
    zero(u8, f64, ptr, size);
    return ptr;
  }

  /** `size` bytes at a multiple of `alignment`, a power of two. Always a large allocation. */
  allocAligned(size: number, alignment: number): Ptr {
    const arena = this[ARENA];
    checkLive(arena);
    checkSize('size', size);
    checkAlignment(alignment);
    try {
      return allocLarge(arena, size, alignment, 'data');
    } finally {
      arena.log?.flush();
    }
  }

  /** Frees a live large allocation of this pool. For any other pointer it returns false. */
  free(ptr: Ptr): boolean {
    const arena = this[ARENA];
    checkLive(arena);
    if (typeof ptr !== 'number') throw invalidArgument('ptr', 'a number', ptr);
    try {
      return freeLarge(arena, ptr);
    } finally {
      arena.log?.flush();
    }
  }

  /** Grows or shrinks a small allocation in place. Returns false unless it is last in its block, and fits. */
  resize(ptr: Ptr, oldSize: number, newSize: number): boolean {
    checkLive(this[ARENA]);
    checkSize('ptr', ptr);
    checkSize('oldSize', oldSize);
    checkSize('newSize', newSize);
    return resizeSmall(this[ARENA], ptr, oldSize, newSize);
  }

  /** A zeroed typed array in pool memory. */
  array<T extends ArrayBufferView>(type: TypedArrayType<T>, length: number): T {
    checkSize('length', length);
    return new type(this.heap.buffer, this.allocZeroed(length * elementSize(type)), length) as T;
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
    return addCleanup(this[ARENA], handler, size);
  }

  /** A pool that ends with this one at the latest, and counts towards its `limit`. */
  child(options?: PoolOptions): Pool {
    checkLive(this[ARENA]);
    return Pool.openWith(this.heap, this.memory, options, this[ARENA]);
  }

  /** Destroys the children, runs the cleanups and frees all allocations, but keeps the blocks for reuse. */
  reset(): void {
    Teardown.runSync(this[ARENA], 'reset');
  }

  /** As `reset`, awaiting each handler in turn. */
  async resetAsync(): Promise<void> {
    await Teardown.run(this[ARENA], 'reset');
  }

  /** Destroys the children, runs the cleanups and frees all memory. A second call does nothing. */
  destroy(): void {
    if (this.arena !== undefined) {
      destroyArena(this.arena);
    } else if (this.floor !== NO_FAST_PATH) {
      const address = (this.lastIndex - LAST) << 2;
      this.floor = NO_FAST_PATH;
      this.memory.releaseBlock(address, this.stop - address, POOL);
    }
  }

  /** As `destroy`, awaiting each handler in turn. */
  async destroyAsync(): Promise<void> {
    await Teardown.run(this[ARENA], 'destroy');
  }

  [Symbol.dispose](): void {
    this.destroy();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroyAsync();
  }

  /** The blocks, large allocations, cleanups and children, as plain data. */
  inspect(): PoolSnapshot {
    checkLive(this[ARENA]);
    return snapshotTree(this[ARENA]);
  }

  /** @internal */
  get [THREAD_BOUND](): string {
    return 'Pool';
  }

  /** @internal */
  get [ARENA](): Arena {
    if (this.arena === undefined) {
      this.arena = new Arena(this, this.memory, DEFAULT_NAME);
      if (this.floor === NO_FAST_PATH) closeArena(this.arena);
    }
    return this.arena;
  }
}

function destroyArena(arena: Arena): void {
  if (arena.scope !== undefined || arena.log !== undefined || arena.ledger !== undefined) {
    Teardown.runSync(arena, 'destroy');
  } else if (arena.epoch !== DESTROYED) {
    closeArena(arena);
    releaseArena(arena);
  }
}

/** If a pool's log throws at its first event, no pool is left behind. */
function announce(pool: Pool, arena: Arena): void {
  try {
    arena.log?.flush();
  } catch (error) {
    arena.log = undefined;
    pool.destroy();
    throw error;
  }
}

export function arenaOf(pool: Pool): Arena {
  const arena = pool?.[ARENA];
  if (arena === undefined) throw invalidArgument('pool', 'a Pool', pool);
  return arena;
}
