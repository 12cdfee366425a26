// Several allocations, of which none stays if one is refused.

import { AUX, type Ptr } from '../heap/layout.js';
import { alloc } from './allocate.js';
import { freeLarge } from './large.js';
import { CURRENT, FAILED, LARGE_LIST, LAST, NEXT_BLOCK } from './layout.js';
import type { AllocationPurpose } from './log.js';
import { freeBlocks } from './release.js';
import { emptyBlock, setFrontier } from './small.js';
import { ANY_GAP, type PoolState, setGap } from './state.js';
import { setRole } from './tracking.js';

/** `action` does nothing to the pool but to allocate, through its argument. */
export function allOrNothing<T>(
  pool: PoolState,
  action: (take: (size: number, purpose?: AllocationPurpose) => Ptr) => T,
): T {
  const { i32, address, frontier, rooms } = pool;
  const indexed = rooms?.length ?? 0;
  const words = [(address >> 2) + CURRENT, (address >> 2) + LARGE_LIST, frontier + LAST, frontier + FAILED];
  // With an index they would be too many. What is taken from the ends of those blocks waits for the next reset.
  for (let at = i32[words[0]] >> 2; at !== frontier && rooms === undefined; at = i32[at + NEXT_BLOCK] >> 2)
    words.push(at + LAST, at + FAILED);
  const values = words.map((word) => i32[word]);
  const forget = pool.log?.checkpoint();
  const taken: Ptr[] = [];
  try {
    return action((size, purpose = 'data') => taken[taken.push(alloc(pool, size, 7, purpose)) - 1]);
  } catch (error) {
    for (const ptr of taken) if (!freeLarge(pool, ptr)) setRole(pool, ptr, 'left');
    let tail = frontier;
    for (
      let next = i32[tail + NEXT_BLOCK];
      next !== 0 && i32[(next >> 2) + AUX] !== pool.epoch;
      next = i32[tail + NEXT_BLOCK]
    ) {
      emptyBlock(pool, next);
      pool.ledger?.cutAt(next, next);
      tail = next >> 2;
    }
    const appended = i32[tail + NEXT_BLOCK];
    i32[tail + NEXT_BLOCK] = 0;
    freeBlocks(pool, appended);
    for (const [i, word] of words.entries()) i32[word] = values[i];
    for (let i = 2; i < words.length; i += 2) pool.ledger?.cutAt((words[i] - LAST) << 2, values[i]);
    setFrontier(pool, frontier << 2);
    setGap(pool, ANY_GAP);
    pool.rooms = rooms;
    rooms?.truncate(indexed);
    forget?.();
    throw error;
  }
}
