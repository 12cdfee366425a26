// The bytes of a pool. Headers and records are as long as in 64-bit nginx, so that allocations land
// on the same offsets. Their fields are int32s, given here as indexes from the structure's start.
//
//   0      4     8      12       16   32        36      40        44      48       52       56     60      64   80
//   | LAST | END | NEXT | FAILED |    | CURRENT | LARGE | CLEANUP | CHAIN | PARENT | SERIAL | NAME | STAMP |    | data ...
//   | LAST | END | NEXT | FAILED |    | data ...          the first block above, and a later one here
//
//   large record, 16 bytes      | NEXT | ALLOCATION | SIZE | OWNER |
//   cleanup record, 24 bytes    | NEXT | PENDING    | DATA |
//
// Invariants, all tested by `Heap.check`:
//   block + its header <= LAST <= END = block + blockSize
//   CURRENT is one of the pool's blocks
//   ALLOCATION is 0, or a LARGE chunk whose AUX is the record; OWNER is the pool
//   each BLOCK, LARGE and NAME chunk belongs to exactly one pool

export const LAST = 0;
export const BLOCK_END = 1;
export const NEXT_BLOCK = 2;
/** How often a new block was needed while this one was being tried. */
export const FAILED = 3;
export const BLOCK_HEADER = 32;

/** The first block that small allocations still try. */
export const CURRENT = 8;
export const LARGE_LIST = 9;
export const CLEANUP_LIST = 10;
/** Spare links of chains: see containers/chain.ts. */
export const CHAIN_LIST = 11;
export const PARENT = 12;
export const SERIAL = 13;
/** A NAME chunk, or 0. */
export const POOL_NAME = 14;
/** 0, or the number by which other threads know that the pool's memory is still the same: see crossing/tenure.ts. */
export const STAMP = 15;
export const POOL_HEADER = 80;

/** In both kinds of record. Lists run from newest to oldest. */
export const NEXT_RECORD = 0;

export const LARGE_ALLOCATION = 1;
export const LARGE_SIZE = 2;
export const LARGE_OWNER = 3;
export const LARGE_RECORD_SIZE = 16;

export const CLEANUP_PENDING = 1;
export const CLEANUP_DATA = 2;
export const CLEANUP_RECORD_SIZE = 24;

export const DEFAULT_NAME = 'pool';
export const DEFAULT_BLOCK_SIZE = 16384;
export const MIN_BLOCK_SIZE = POOL_HEADER + 2 * LARGE_RECORD_SIZE;
export const MAX_SMALL_SIZE = 4095;
/** A block that has failed more often than this is given up at its next failure. */
export const MAX_FAILED = 4;
/** How many of the newest large records are tried for reuse. */
export const REUSABLE_RECORDS = 5;

/** Of a new block. `pool` is the first. */
export function headerSizeOf(block: number, pool: number): number {
  return block === pool ? POOL_HEADER : BLOCK_HEADER;
}

/** The payload of a name's chunk. */
export function nameSize(name: string): number {
  return (name.length * 2 + 15) & ~15 || 16;
}
