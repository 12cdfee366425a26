// Whether an address that a user gives lies in a pool's allocations.

import type { Ptr } from '../heap/layout.js';
import { readPool } from '../inspect/snapshot.js';
import { recordOf } from '../pool/large.js';
import { BLOCK_HEADER, LARGE_SIZE, LAST, POOL_HEADER } from '../pool/layout.js';
import type { PoolState } from '../pool/state.js';
import type { Tenure } from '../tenure.js';

interface Piece {
  readonly start: Ptr;
  /** A block stays for the whole tenure. A large allocation may have been freed since. */
  readonly isBlock: boolean;
}

/** For each tenure: its pool's blocks and large allocations when they were last read, by address. */
const known = new WeakMap<Tenure, Piece[]>();

/** The tenure for those bytes, if the pool has allocated them. */
export function tenureAt(pool: PoolState, tenure: Tenure, ptr: Ptr, size: number): Tenure | undefined {
  const within = (piece: Piece | undefined): Tenure | undefined => {
    if (piece === undefined) return undefined;
    const { start } = piece;
    if (piece.isBlock) {
      const header = start === pool.address ? POOL_HEADER : BLOCK_HEADER;
      return ptr >= start + header && ptr + size <= pool.i32[(start >> 2) + LAST] ? tenure : undefined;
    }
    const record = recordOf(pool, start);
    const room = record === 0 ? 0 : pool.i32[record + LARGE_SIZE];
    return ptr + size <= start + room ? tenure.ofAllocation(start, room) : undefined;
  };
  return (
    within({ start: pool.frontier << 2, isBlock: true }) ??
    within(lastBefore(known.get(tenure) ?? [], ptr)) ??
    within(lastBefore(readPieces(pool, tenure), ptr))
  );
}

function readPieces(pool: PoolState, tenure: Tenure): Piece[] {
  const { blocks, large } = readPool(pool.allocator, pool.address, new Set());
  const pieces = [
    ...blocks.map(({ address }) => ({ start: address, isBlock: true })),
    ...large.map(({ address }) => ({ start: address, isBlock: false })),
  ].sort((a, b) => a.start - b.start);
  known.set(tenure, pieces);
  return pieces;
}

function lastBefore(pieces: Piece[], ptr: Ptr): Piece | undefined {
  let [low, high] = [0, pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (pieces[middle].start <= ptr) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? undefined : pieces[low - 1];
}
