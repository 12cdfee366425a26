// Which bytes of a heap belong to some pools.

import { LARGE_LIST, NEXT_BLOCK } from '../pool/layout.js';
import type { PoolState } from '../pool/state.js';
import { readPool } from './snapshot.js';

/** An address, then a size, for each block and each large allocation. */
export type Spans = number[];

export function spansOf(pools: readonly PoolState[]): Spans {
  const spans: Spans = [];
  for (const { allocator, i32, address, blockSize } of pools) {
    if (i32[(address >> 2) + NEXT_BLOCK] === 0 && i32[(address >> 2) + LARGE_LIST] === 0) {
      spans.push(address, blockSize);
      continue;
    }
    const { blocks, large } = readPool(allocator, address, new Set());
    for (const block of blocks) spans.push(block.address, block.size);
    for (const allocation of large) spans.push(allocation.address, allocation.size);
  }
  return spans;
}

export function bytesIn(spans: Spans): number {
  let bytes = 0;
  for (let i = 1; i < spans.length; i += 2) bytes += spans[i];
  return bytes;
}
