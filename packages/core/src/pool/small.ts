// ngx_palloc_small and ngx_palloc_block. A small allocation goes to the first block from CURRENT on that has room.
// That is nearly always the frontier, so the blocks before it are tried only for a size within the pool's `gap`.

import { AUX, BLOCK, type Ptr } from '../heap/layout.js';
import {
  BLOCK_END,
  BLOCK_HEADER,
  CURRENT,
  FAILED,
  LAST,
  MAX_FAILED,
  NEXT_BLOCK,
  POOL_HEADER,
} from './layout.js';
import { RoomIndex } from './room-index.js';
import { type PoolState, setGap } from './state.js';
import type { AllocationPurpose } from './watcher.js';

/** Up to this many blocks, walking them is quicker than an index. */
const MAX_WALK = 16;

/** `mask` is 7 for an aligned allocation, and 0 for an unaligned one. */
export function allocSmall(pool: PoolState, size: number, mask: number, purpose: AllocationPurpose): Ptr {
  const { i32, watcher, frontier } = pool;
  if (watcher === undefined) return place(pool, size, mask);
  const address = place(pool, size + pool.allocator.guard, mask);
  const isNewBlock = pool.frontier !== frontier && i32[pool.frontier + AUX] === pool.epoch;
  watcher.noteAlloc(address, size, isNewBlock ? 'block' : 'small', purpose);
  return address;
}

function place(pool: PoolState, size: number, mask: number): Ptr {
  const { i32 } = pool;
  // Blocks end on a multiple of 16, so rounding up the size tells the same as rounding up LAST.
  const room = (size + mask) & ~mask;
  const older = room > pool.gap ? 0 : placeInOlderBlock(pool, size, mask, room);
  if (older !== 0) return older;
  while (room > pool.stop - i32[pool.frontier + LAST]) advanceFrontier(pool);
  const ptr = (i32[pool.frontier + LAST] + mask) & ~mask;
  i32[pool.frontier + LAST] = ptr + size;
  return ptr;
}

/** Returns 0 if none has `room`. One walk both finds the block and measures the new gap. */
function placeInOlderBlock(pool: PoolState, size: number, mask: number, room: number): Ptr {
  const { i32, rooms, frontier, blockSize } = pool;
  let ptr = 0;
  let gap = -1;
  if (rooms === undefined) {
    for (
      let block = i32[(pool.address >> 2) + CURRENT];
      block >> 2 !== frontier;
      block = i32[(block >> 2) + NEXT_BLOCK]
    ) {
      let last = i32[(block >> 2) + LAST];
      if (block + blockSize - last >= room && ptr === 0) {
        ptr = (last + mask) & ~mask;
        last = i32[(block >> 2) + LAST] = ptr + size;
      }
      gap = Math.max(gap, block + blockSize - last);
    }
  } else {
    const block = rooms.firstFit(room);
    if (block !== 0) {
      ptr = (i32[(block >> 2) + LAST] + mask) & ~mask;
      i32[(block >> 2) + LAST] = ptr + size;
      rooms.update(block, block + blockSize - ptr - size);
    }
    gap = rooms.largest;
  }
  if (pool.watcher === undefined) setGap(pool, gap);
  return ptr;
}

export function setFrontier(pool: PoolState, block: Ptr): void {
  pool.frontier = block >> 2;
  pool.stop = block + pool.blockSize;
}

/** Moves on to the block that a reset kept, or else to a new one. */
function advanceFrontier(pool: PoolState): void {
  const { i32, frontier } = pool;
  const next = i32[frontier + NEXT_BLOCK] || allocBlock(pool);
  const room = pool.stop - i32[frontier + LAST];
  pool.rooms?.append(frontier << 2, room);
  setGap(pool, Math.max(pool.gap, room));
  setFrontier(pool, next);
  pool.allocator.onNextBlock?.();
}

function allocBlock(pool: PoolState): Ptr {
  const { i32, blockSize, budget, frontier: tail } = pool;
  budget?.require(blockSize);
  const fresh = pool.allocator.allocateBlock(blockSize, BLOCK);
  budget?.add(blockSize);
  initBlock(i32, fresh, BLOCK_HEADER, blockSize);
  i32[(fresh >> 2) + AUX] = pool.epoch;

  const current = (pool.address >> 2) + CURRENT;
  for (let block = i32[current]; block >> 2 !== tail; ) {
    const failed = i32[(block >> 2) + FAILED]++;
    block = i32[(block >> 2) + NEXT_BLOCK];
    if (failed > MAX_FAILED) {
      i32[current] = block;
      // The blocks that a reset kept fail together, so they are all given up in this pass.
      pool.rooms = undefined;
    }
  }
  i32[tail + NEXT_BLOCK] = fresh;
  return fresh;
}

export function initBlock(i32: Int32Array, block: Ptr, header: number, blockSize: number): void {
  i32[(block >> 2) + LAST] = block + header;
  i32[(block >> 2) + BLOCK_END] = block + blockSize;
  i32[(block >> 2) + NEXT_BLOCK] = 0;
  i32[(block >> 2) + FAILED] = 0;
}

/** Moves the end of an allocation, if it is the last of the first block or of one that is still tried. */
export function resizeSmall(pool: PoolState, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const ledger = pool.watcher?.ledger;
  if (ledger === undefined) return moveEnd(pool, ptr, oldSize, newSize);
  return ledger.resize(ptr, oldSize, newSize, (from, to) => moveEnd(pool, ptr, from, to));
}

function moveEnd(pool: PoolState, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const { i32, address } = pool;
  const block = triedBlockEndingAt(pool, ptr + oldSize) || address;
  const start = block + (block === address ? POOL_HEADER : BLOCK_HEADER);
  const room = block + pool.blockSize - (ptr + newSize);
  if (i32[(block >> 2) + LAST] !== ptr + oldSize || ptr < start || room < 0) return false;
  i32[(block >> 2) + LAST] = ptr + newSize;
  if (block >> 2 !== pool.frontier) {
    pool.rooms?.update(block, room);
    setGap(pool, Math.max(pool.gap, room));
  }
  return true;
}

function triedBlockEndingAt({ i32, address, frontier, rooms }: PoolState, last: Ptr): Ptr {
  if (i32[frontier + LAST] === last) return frontier << 2;
  if (rooms !== undefined) return rooms.blockBefore(last);
  for (
    let block = i32[(address >> 2) + CURRENT];
    block >> 2 !== frontier;
    block = i32[(block >> 2) + NEXT_BLOCK]
  )
    if (i32[(block >> 2) + LAST] === last) return block;
  return 0;
}

/** As in nginx, a later block too restarts behind a whole pool header. In debug mode it needs that room for a guard. */
export function emptyBlock({ allocator, i32, address, blockSize }: PoolState, block: Ptr): void {
  const header = block === address || allocator.guard === 0 ? POOL_HEADER : BLOCK_HEADER;
  i32[(block >> 2) + LAST] = block + header;
  i32[(block >> 2) + FAILED] = 0;
  allocator.poison(block + header, blockSize - header);
}

/** For a pool whose `count` blocks have all been emptied. */
export function restartAtFirstBlock(pool: PoolState, count: number): void {
  const { address } = pool;
  pool.i32[(address >> 2) + CURRENT] = address;
  setFrontier(pool, address);
  // The index also takes the blocks that are appended before CURRENT first moves.
  pool.rooms = count > MAX_WALK ? new RoomIndex(count + MAX_FAILED + 2, pool.blockSize) : undefined;
  if (pool.watcher === undefined) setGap(pool, -1);
}
