// A pool's pieces are its blocks and its large allocations.

import { BLOCK, isChunk, type Ptr } from '../heap/layout.js';
import { SpanIndex, type Spans } from '../spans.js';
import { LARGE_ALLOCATION, LARGE_LIST, LARGE_OWNER, LARGE_SIZE, NEXT_BLOCK, NEXT_RECORD } from './layout.js';
import type { PoolState } from './state.js';

/** Adds them to `spans`. It stops at a link that was overwritten, which the pool's end will report. */
export function listPieces({ allocator, i32, address, blockSize }: PoolState, spans: Spans): Spans {
  let block = address;
  do {
    spans.push(block, blockSize);
    block = i32[(block >> 2) + NEXT_BLOCK];
  } while (isChunk(allocator, block, BLOCK));
  let at = i32[(address >> 2) + LARGE_LIST] >> 2;
  for (; at !== 0 && i32[at + LARGE_OWNER] === address; at = i32[at + NEXT_RECORD] >> 2)
    if (i32[at + LARGE_ALLOCATION] !== 0) spans.push(i32[at + LARGE_ALLOCATION], i32[at + LARGE_SIZE]);
  return spans;
}

/** The start of the piece that holds this byte, or 0. The first search beyond the frontier builds an index, which the pool then keeps up. */
export function pieceAt(pool: PoolState, ptr: Ptr): Ptr {
  if (ptr >= pool.frontier << 2 && ptr < pool.stop) return pool.frontier << 2;
  if (pool.pieces === undefined) {
    const spans = listPieces(pool, []);
    pool.pieces = new SpanIndex();
    for (let i = 0; i < spans.length; i += 2) pool.pieces.add([spans[i], spans[i + 1]], spans[i]);
  }
  return pool.pieces.find(ptr) ?? 0;
}
