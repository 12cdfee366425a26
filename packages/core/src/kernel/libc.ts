// The ten functions of C's library that the loader supplies, for one kernel.

import { AddressMap } from '../address-map.js';
import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import type { Memory, WasmFunction } from '../web-assembly.js';
import { C_ALIGNMENT, type Mallocs, PoolMalloc } from './pool-malloc.js';
import { bulkFunctions } from './stubs.js';

/** How many i32 parameters each has, and how many results. */
export const SIGNATURES: ReadonlyMap<string, readonly [number, number]> = new Map([
  ['malloc', [1, 1]],
  ['calloc', [2, 1]],
  ['realloc', [2, 1]],
  ['aligned_alloc', [2, 1]],
  ['free', [1, 0]],
  ['memcpy', [3, 1]],
  ['memmove', [3, 1]],
  ['memset', [3, 1]],
  ['memcmp', [3, 1]],
  ['strlen', [1, 1]],
]);

/** `realloc` grows an allocation by at least this factor, or adding a byte at a time would take quadratic time. */
const MIN_GROWTH = 1.25;
const MAX_ALIGNMENT = 2 ** 30;

const mallocsByMemory = new WeakMap<Memory, Mallocs>();

export class Libc {
  readonly functions: Readonly<Record<string, WasmFunction>>;
  private readonly i32: Int32Array;
  private readonly all: Mallocs;
  private readonly bulk: Record<string, WasmFunction>;
  private pool: Pool;
  /** That of `pool`, once something has been allocated. */
  private current: PoolMalloc | undefined = undefined;

  constructor(pool: Pool, memory: Memory) {
    const { u8, i32 } = pool.heap;
    this.pool = pool;
    this.i32 = i32;
    this.all = mallocsByMemory.get(memory) ?? new AddressMap();
    mallocsByMemory.set(memory, this.all);
    this.bulk = bulkFunctions(memory);
    // Sizes arrive as signed numbers.
    this.functions = {
      ...this.bulk,
      malloc: (size: number) => tryAllocate(this.malloc(), size >>> 0),
      calloc: (count: number, size: number) => this.calloc((count >>> 0) * (size >>> 0)),
      realloc: (ptr: Ptr, size: number) => this.realloc(ptr, size >>> 0),
      aligned_alloc: (alignment: number, size: number) => this.alignedAlloc(alignment >>> 0, size >>> 0),
      free: (ptr: Ptr) => this.free(ptr),
      memcmp(a: Ptr, b: Ptr, size: number) {
        for (let i = 0; i < size; i++) if (u8[a + i] !== u8[b + i]) return u8[a + i] - u8[b + i];
        return 0;
      },
      strlen(start: Ptr) {
        let end = start;
        while (u8[end] > 0) end++;
        return end - start;
      },
    } as Record<string, unknown> as Record<string, WasmFunction>;
  }

  /** Allocates from this pool from now on, and returns the one before. */
  use(pool: Pool): Pool {
    const before = this.pool;
    this.pool = pool;
    this.current = undefined;
    return before;
  }

  private malloc(): PoolMalloc {
    if (this.current === undefined || this.current.tenure.isSure !== true)
      this.current = PoolMalloc.of(this.pool, this.all);
    return this.current;
  }

  private calloc(size: number): Ptr {
    const ptr = tryAllocate(this.malloc(), size);
    if (ptr !== 0) this.bulk.memset(ptr, 0, size);
    return ptr;
  }

  private alignedAlloc(alignment: number, size: number): Ptr {
    if (alignment === 0 || alignment > MAX_ALIGNMENT || (alignment & (alignment - 1)) !== 0) return 0;
    if (alignment <= C_ALIGNMENT) return tryAllocate(this.malloc(), size);
    try {
      return this.malloc().allocateLarge(size, alignment);
    } catch (error) {
      return nullIfFull(error);
    }
  }

  private realloc(old: Ptr, size: number): Ptr {
    if (old === 0) return tryAllocate(this.malloc(), size);
    const owner = this.ownerOf(old);
    const held = owner?.sizeOf(old) ?? -1;
    if (owner === undefined || held < 0) throw invalidPointer('realloc', old);
    if (size === held || (!owner.isExact && size < held && size > held / 2)) return old;
    const ample = owner.isExact || size < held ? size : Math.max(size, Math.floor(held * MIN_GROWTH));
    const ptr = tryAllocate(owner, ample) || (ample > size ? tryAllocate(owner, size) : 0);
    if (ptr === 0) return size < held ? old : 0;
    this.bulk.memcpy(ptr, old, Math.min(held, size));
    owner.free(old);
    return ptr;
  }

  private ownerOf(ptr: Ptr): PoolMalloc | undefined {
    this.pool.allocator.sanitizer?.mendHeader(ptr);
    return PoolMalloc.behind(ptr, this.i32, this.all);
  }

  private free(ptr: Ptr): void {
    if (ptr !== 0 && this.ownerOf(ptr)?.free(ptr) !== true) throw invalidPointer('free', ptr);
  }
}

function tryAllocate(malloc: PoolMalloc, size: number): Ptr {
  try {
    return malloc.allocate(size);
  } catch (error) {
    return nullIfFull(error);
  }
}

function nullIfFull(error: unknown): 0 {
  if ((error as CyclepoolError | undefined)?.code === 'ERR_OUT_OF_MEMORY') return 0;
  throw error;
}

function invalidPointer(what: string, ptr: Ptr): CyclepoolError {
  return new CyclepoolError(
    'ERR_INVALID_POINTER',
    `A kernel has called ${what} with ${ptr >>> 0}, which is freed already, or did not come from malloc on this thread, or whose pool has ended. What C allocates inside withPool ends with that pool.`,
  );
}
