// ngx_palloc_small and ngx_palloc_block. A small allocation goes to the first block from CURRENT on that has room.
// That is nearly always the frontier, so the blocks before it are tried only for a size within the pool's `gap`.

import { type Site, siteAbove } from '../debug/sites.js';
import { AUX, BLOCK, type Ptr } from '../heap/layout.js';
import {
  BLOCK_END,
  BLOCK_HEADER,
  CURRENT,
  FAILED,
  headerSizeOf,
  LAST,
  MAX_FAILED,
  NEXT_BLOCK,
  POOL_HEADER,
} from './layout.js';
import type { AllocationPurpose } from './log.js';
import { pieceAt } from './pieces.js';
import { RoomIndex } from './room-index.js';
import { isWatched, type PoolState, setGap } from './state.js';
import { track } from './tracking.js';

/** Up to this many blocks, walking them is quicker than an index. */
export const MAX_WALK = 16;

/** `mask` is 7 for an aligned allocation, and 0 for an unaligned one. In debug mode the caller may know the `site` already. */
export function allocSmall(
  pool: PoolState,
  size: number,
  mask: number,
  purpose: AllocationPurpose,
  site?: Site,
): Ptr {
  if (!isWatched(pool)) return place(pool, size, mask);
  const { i32, ledger, frontier } = pool;
  const address = place(pool, size + pool.allocator.guard, mask);
  const isNewBlock = pool.frontier !== frontier && i32[pool.frontier + AUX] === pool.epoch;
  pool.log?.note({ type: 'alloc', address, size, path: isNewBlock ? 'block' : 'small', purpose });
  if (ledger !== undefined)
    track(ledger, pieceAt(pool, address), [address, size], purpose, site ?? allocSmall);
  return address;
}

/** Whether the frontier has room for so many bytes, at a multiple of 8. */
export function fitsAtFrontier({ i32, frontier, stop }: PoolState, size: number): boolean {
  return size <= stop - ((i32[frontier + LAST] + 7) & ~7);
}

/**
 * For a caller that may have to take its allocation back. It is made only if the fast path would make it, and lies at
 * the first multiple of 8 from the mark that this returns. Otherwise that is 0.
 */
export function allocTentatively(pool: PoolState, size: number): number {
  if (size <= pool.alignedGap || size > pool.max || !fitsAtFrontier(pool, size)) return 0;
  const { i32, frontier } = pool;
  const mark = i32[frontier + LAST];
  i32[frontier + LAST] = ((mark + 7) & ~7) + size;
  return mark;
}

/** It does nothing if another allocation has come since. */
export function takeBack({ i32, frontier }: PoolState, mark: number, size: number): void {
  if (i32[frontier + LAST] === ((mark + 7) & ~7) + size) i32[frontier + LAST] = mark;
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
  if (!isWatched(pool)) setGap(pool, gap);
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
  enterBlock(pool, fresh);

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

/** For a new one, whose chunk's header is complete. */
export function enterBlock(pool: PoolState, block: Ptr): void {
  pool.pieces?.add([block, pool.blockSize], block);
  pool.ledger?.addChunk(block, block + headerSizeOf(block, pool.address));
}

export function initBlock(i32: Int32Array, block: Ptr, header: number, blockSize: number): void {
  i32[(block >> 2) + LAST] = block + header;
  i32[(block >> 2) + BLOCK_END] = block + blockSize;
  i32[(block >> 2) + NEXT_BLOCK] = 0;
  i32[(block >> 2) + FAILED] = 0;
}

/** Moves the end of an allocation, if it is the last of the first block or of one that is still tried. */
export function resizeSmall(pool: PoolState, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const { ledger } = pool;
  if (ledger === undefined) return moveEnd(pool, ptr, oldSize, newSize);
  const move = (from: number, to: number): boolean => moveEnd(pool, ptr, from, to);
  return ledger.resize(pieceAt(pool, ptr), ptr, [oldSize, newSize], move, () => siteAbove(resizeSmall));
}

function moveEnd(pool: PoolState, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const { i32, address } = pool;
  const block = triedBlockEndingAt(pool, ptr + oldSize) || address;
  const start = block + headerSizeOf(block, address);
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
export function emptyBlock({ i32, address, ledger }: PoolState, block: Ptr): void {
  i32[(block >> 2) + LAST] = block + (ledger === undefined ? POOL_HEADER : headerSizeOf(block, address));
  i32[(block >> 2) + FAILED] = 0;
}

/** Where a block's allocations start. That is later in one that `emptyBlock` has restarted. */
export function firstByteOf({ i32, address, ledger, epoch }: PoolState, block: Ptr): Ptr {
  const isRestarted = ledger === undefined && i32[(block >> 2) + AUX] !== epoch;
  return block + (isRestarted ? POOL_HEADER : headerSizeOf(block, address));
}

/** For a pool whose blocks are all empty. With `hasMany`, they are more than MAX_WALK. */
export function restartAtFirstBlock(pool: PoolState, hasMany: boolean): void {
  const { address } = pool;
  pool.i32[(address >> 2) + CURRENT] = address;
  setFrontier(pool, address);
  // An index that the turn has left empty will do for the next.
  if (hasMany && pool.rooms?.length !== 0) pool.rooms = new RoomIndex(pool.blockSize);
  if (!isWatched(pool)) setGap(pool, -1);
}
