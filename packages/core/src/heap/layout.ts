// The bytes of a heap. Every field is an int32, and every address is a byte offset into the buffer.
//
//   offset                 offset + HEADER_SIZE                                      offset + size
//   | heap header          | chunk | chunk | ...                        | END chunk |
//
// A chunk is named by the address of its payload, which is a multiple of 16:
//
//   -16         -12           -8           -4           0
//   | PREV_SIZE | SIZE + kind | SEAL       | AUX        | payload ...     in use, or spare
//   | PREV_SIZE | SIZE + FREE | NEXT_FREE  | PREV_FREE  | payload ...     free
//
// The free lists live in the headers, so freeing never writes to a payload.
//
// Invariants, all tested by `Heap.check`:
//   SIZE(c) counts the header, and next(c) = c + SIZE(c)
//   PREV_SIZE(next(c)) = SIZE(c), and 0 for the first chunk
//   SEAL(c) = c xor SALT, unless c is free
//   no two free chunks are neighbours
//   a free chunk is on list classOf(SIZE(c)), and a list's bits are set if and only if it has a chunk
//   USED = the sum of SIZE(c) over the chunks that are neither free nor spare

/** A byte offset into `heap.buffer`. Never 0. */
export type Ptr = number;

export const MAGIC_VALUE = 0x6c_70_79_63;
export const VERSION_VALUE = 2;

// The heap header, as int32 indexes from its start.
export const MAGIC = 0;
export const VERSION = 1;
/** Unsigned, since 2 GiB does not fit an int32. */
export const HEAP_SIZE = 2;
/** Random for each heap, so that what an earlier heap left in the buffer is never taken for a chunk. */
export const SALT = 3;
export const USED = 4;
export const PEAK = 5;
/** The newest record of a file to delete: see files/records.ts. */
export const FILES = 6;
/** Bit r is set when row r of the free lists has a chunk. */
export const ROW_BITS = 7;
/** Stacks of spares, one for each power of two, linked through AUX. */
export const SPARES = 8;
export const SPARE_STACKS = 18;
/** One word a row: bit c is set when column c has a chunk. */
export const COLUMN_BITS = SPARES + SPARE_STACKS;
export const ROWS = 24;
export const COLUMNS = 16;
/** The first chunk of each free list, by class. */
export const FREE_LISTS = COLUMN_BITS + ROWS;
/** The bytes that debug mode adds to each allocation, or 0. */
export const GUARD = FREE_LISTS + ROWS * COLUMNS;
export const HEADER_SIZE = ((GUARD + 1) * 4 + 15) & ~15;

// A chunk header, as int32 indexes from its payload.
export const PREV_SIZE = -4;
export const SIZE = -3;
export const SEAL = -2;
export const NEXT_FREE = -2;
export const AUX = -1;
export const PREV_FREE = -1;
export const CHUNK_HEADER = 16;

// Kinds of chunk, in the low bits of SIZE.
export const KIND_MASK = 15;
export const FREE = 1;
/** A pool's block, name or large allocation, kept for the next of its size. It counts as free, but is merged only when memory runs short. Debug mode's quarantine is of this kind too. */
export const SPARE = 2;
/** From `Heap.alloc`. */
export const USER = 3;
/** A pool's first block. */
export const POOL = 4;
/** A pool's later block. AUX is the pool's epoch when it was added. */
export const BLOCK = 5;
/** A pool's large allocation. AUX is its record. */
export const LARGE = 6;
/** A pool's name, in UTF-16. AUX is its length. */
export const NAME = 7;
export const END = 8;

export const MIN_HEAP_SIZE = 4096;
export const MAX_HEAP_SIZE = 2 ** 31;
export const DEFAULT_HEAP_SIZE = 256 * 2 ** 20;

/** Where a heap lies. Enough to read it, from any thread. */
export interface Region {
  readonly i32: Int32Array;
  /** The int32 index of the heap header. */
  readonly header: number;
  /** The first chunk. */
  readonly first: Ptr;
  /** The END chunk, which stops 16 bytes short of the end so that its address fits an int32. */
  readonly end: Ptr;
}

export function regionOf(buffer: SharedArrayBuffer, offset: number, size: number): Region {
  return {
    i32: new Int32Array(buffer, 0, Math.floor(buffer.byteLength / 4)),
    header: offset >> 2,
    first: offset + HEADER_SIZE + CHUNK_HEADER,
    end: (offset + size - 16) & ~15,
  };
}

export function sizeOf(i32: Int32Array, chunk: Ptr): number {
  return i32[(chunk >> 2) + SIZE] & ~KIND_MASK;
}

export function kindOf(i32: Int32Array, chunk: Ptr): number {
  return i32[(chunk >> 2) + SIZE] & KIND_MASK;
}

/** Whether `ptr` could be a chunk. Safe for any int32 found in a damaged heap. */
export function inBounds(region: Region, ptr: number): boolean {
  return (ptr & 15) === 0 && ptr >= region.first && ptr < region.end;
}

/** Whether `ptr` is a chunk of this kind, which must not be FREE. Safe for any number. */
export function isChunk(region: Region, ptr: number, kind: number): boolean {
  const { i32 } = region;
  return (
    (ptr | 0) === ptr &&
    inBounds(region, ptr) &&
    kindOf(i32, ptr) === kind &&
    i32[(ptr >> 2) + SEAL] === (ptr ^ i32[region.header + SALT])
  );
}

/** The size of the chunk for a payload, which must be below 2^31 - 32. */
export function chunkSizeFor(payload: number): number {
  return (payload + CHUNK_HEADER + 15) & ~15;
}

/** The free list for a chunk size: a row for each power of two, cut into 16 equal columns. */
export function classOf(size: number): number {
  if (size < 256) return size >> 4;
  const row = 24 - Math.clz32(size);
  return (row << 4) | ((size >> (row + 3)) & 15);
}

/** Visits the chunks in address order, and returns where it stopped: `region.end` if the sizes add up. */
export function walkChunks(region: Region, visit: (chunk: Ptr, size: number, kind: number) => void): Ptr {
  let chunk = region.first;
  while (chunk < region.end) {
    const size = sizeOf(region.i32, chunk);
    if (size <= 0 || size > region.end - chunk) break;
    visit(chunk, size, kindOf(region.i32, chunk));
    chunk += size;
  }
  return chunk;
}
