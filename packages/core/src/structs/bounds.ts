// Whether an address that a user gives lies in a pool's allocations.

import { isChunk, LARGE, type Ptr } from '../heap/layout.js';
import { readPool } from '../inspect/snapshot.js';
import { BLOCK_HEADER, LAST, POOL_HEADER } from '../pool/layout.js';
import type { PoolState } from '../pool/state.js';

interface Piece {
  readonly start: Ptr;
  /** Undefined for a block, whose end moves. */
  readonly size?: number;
}

/** For each tenure: its pool's blocks and large allocations when they were last read, by address. */
const known = new WeakMap<object, Piece[]>();

export function poolHolds(pool: PoolState, tenure: object, ptr: Ptr, size: number): boolean {
  const holds = (piece: Piece | undefined): boolean => {
    if (piece === undefined) return false;
    const { start } = piece;
    if (piece.size !== undefined)
      return ptr + size <= start + piece.size && isChunk(pool.allocator, start, LARGE);
    const header = start === pool.address ? POOL_HEADER : BLOCK_HEADER;
    return ptr >= start + header && ptr + size <= pool.i32[(start >> 2) + LAST];
  };
  if (holds({ start: pool.frontier << 2 }) || holds(lastBefore(known.get(tenure) ?? [], ptr))) return true;
  const { blocks, large } = readPool(pool.allocator, pool.address, new Set());
  const pieces: Piece[] = [
    ...blocks.map(({ address }) => ({ start: address })),
    ...large.map(({ address, size }) => ({ start: address, size })),
  ];
  known.set(
    tenure,
    pieces.sort((a, b) => a.start - b.start),
  );
  return holds(lastBefore(pieces, ptr));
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
