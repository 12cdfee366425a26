// Small allocations, placed as nginx places them: in the first block from CURRENT on that has room.
// The usual answer is the frontier block, and `Pool.alloc` gives it without coming here.

import { BLOCK, type Ptr } from '../heap/layout.js';
import { GUARD_SIZE } from '../heap/ledger.js';
import { type Arena, setGap } from './arena.js';
import {
  BLOCK_END,
  BLOCK_HEADER,
  CURRENT,
  FAILED,
  LAST,
  MAX_FAILED,
  MAX_SMALL_SIZE,
  NEXT_BLOCK,
  POOL_HEADER,
} from './layout.js';
import type { AllocationPurpose } from './log.js';
import { RoomIndex } from './room-index.js';

/** Up to this many blocks, walking them is quicker than an index. */
const MAX_WALK = 16;

/** `mask` is 7 for an aligned allocation, and 0 for an unaligned one. */
export function allocSmall(arena: Arena, size: number, mask: number, purpose: AllocationPurpose): Ptr {
  const { log, ledger } = arena;
  if (log === undefined && ledger === undefined) return place(arena, size, mask);

  const before = arena.block;
  const address = place(arena, ledger === undefined ? size : size + GUARD_SIZE, mask);
  ledger?.add(address, size, 0);
  const path = arena.block !== before && address === arena.block + BLOCK_HEADER ? 'block' : 'small';
  log?.note({ type: 'alloc', pool: arena.name, address, size, path, purpose });
  return address;
}

function place(arena: Arena, size: number, mask: number): Ptr {
  // Blocks end on a multiple of 16, so rounding up the size tells the same as rounding up LAST.
  const room = (size + mask) & ~mask;
  const ptr = room > arena.gap ? 0 : placeInOlderBlock(arena, size, mask, room);
  if (ptr !== 0) return ptr;
  const { i32 } = arena;
  while (room > roomIn(i32, arena.block)) advanceFrontier(arena);
  const start = (i32[(arena.block >> 2) + LAST] + mask) & ~mask;
  moveLast(arena, arena.block, start + size);
  return start;
}

/** Returns 0 if none has `room`. One walk both finds the block and measures the new gap. */
function placeInOlderBlock(arena: Arena, size: number, mask: number, room: number): Ptr {
  const { i32, index, block: frontier } = arena;
  let ptr = 0;
  if (index !== undefined) {
    const block = index.firstFit(room);
    if (block === 0) return 0;
    ptr = (i32[(block >> 2) + LAST] + mask) & ~mask;
    moveLast(arena, block, ptr + size);
    return ptr;
  }
  let gap = -1;
  const current = i32[(arena.address >> 2) + CURRENT];
  for (let block = current; block !== frontier; block = i32[(block >> 2) + NEXT_BLOCK]) {
    const end = block + arena.blockSize;
    let last = i32[(block >> 2) + LAST];
    if (end - last >= room && ptr === 0) {
      ptr = (last + mask) & ~mask;
      last = i32[(block >> 2) + LAST] = ptr + size;
    }
    gap = Math.max(gap, end - last);
  }
  setGap(arena, gap);
  return ptr;
}

function roomIn(i32: Int32Array, block: Ptr): number {
  return i32[(block >> 2) + BLOCK_END] - i32[(block >> 2) + LAST];
}

function moveLast(arena: Arena, block: Ptr, last: Ptr): void {
  arena.i32[(block >> 2) + LAST] = last;
  if (block === arena.block) {
    setFrontier(arena, block);
  } else {
    const room = roomIn(arena.i32, block);
    arena.index?.update(block, room);
    noteRoom(arena, room);
  }
}

function setFrontier(arena: Arena, block: Ptr): void {
  const { i32, max } = arena;
  const room = roomIn(i32, block);
  arena.block = block;
  arena.cursor.lastIndex = (block >> 2) + LAST;
  arena.cursor.stop = i32[(block >> 2) + LAST] + (max < MAX_SMALL_SIZE ? Math.min(room, max) : room);
}

/** Notes the room that is now left in a block before the frontier. */
function noteRoom(arena: Arena, room: number): void {
  setGap(arena, arena.index?.largest ?? Math.max(arena.gap, room));
}

/** Moves on to the block that a reset kept, or else to a new one. */
function advanceFrontier(arena: Arena): void {
  const { i32, block } = arena;
  const next = i32[(block >> 2) + NEXT_BLOCK] || appendBlock(arena);
  const room = roomIn(i32, block);
  arena.index?.append(block, room);
  setFrontier(arena, next);
  noteRoom(arena, room);
}

function appendBlock(arena: Arena): Ptr {
  const { i32, blockSize, budget, block: tail } = arena;
  budget?.require(blockSize);
  const fresh = arena.memory.allocateBlock(blockSize, BLOCK);
  budget?.add(blockSize);
  i32[(fresh >> 2) + LAST] = fresh + BLOCK_HEADER;
  i32[(fresh >> 2) + BLOCK_END] = fresh + blockSize;
  i32[(fresh >> 2) + NEXT_BLOCK] = 0;
  i32[(fresh >> 2) + FAILED] = 0;

  const current = (arena.address >> 2) + CURRENT;
  for (let block = i32[current]; block !== tail; ) {
    const failed = i32[(block >> 2) + FAILED]++;
    block = i32[(block >> 2) + NEXT_BLOCK];
    if (failed > MAX_FAILED) {
      i32[current] = block;
      // The blocks that a reset kept fail together, so they are all given up in this pass.
      arena.index = undefined;
    }
  }
  i32[(tail >> 2) + NEXT_BLOCK] = fresh;
  return fresh;
}

/** Moves the end of an allocation, if it is the last of the first block or of one that is still tried. */
export function resizeSmall(arena: Arena, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const { ledger } = arena;
  if (ledger === undefined) return moveEnd(arena, ptr, oldSize, newSize);

  if (ledger.sizes.get(ptr) !== oldSize) return false;
  const overrun = ledger.overrunOf(ptr);
  if (overrun !== undefined) throw overrun;
  if (!moveEnd(arena, ptr, oldSize + GUARD_SIZE, newSize + GUARD_SIZE)) return false;
  ledger.add(ptr, newSize, Math.min(oldSize, newSize));
  return true;
}

function moveEnd(arena: Arena, ptr: Ptr, oldSize: number, newSize: number): boolean {
  const { i32, address } = arena;
  const block = triedBlockEndingAt(arena, ptr + oldSize) || address;
  const start = block + (block === address ? POOL_HEADER : BLOCK_HEADER);
  if (i32[(block >> 2) + LAST] !== ptr + oldSize || ptr < start || ptr + newSize > block + arena.blockSize) {
    return false;
  }
  moveLast(arena, block, ptr + newSize);
  return true;
}

function triedBlockEndingAt(arena: Arena, last: Ptr): Ptr {
  const { i32, block: frontier } = arena;
  if (i32[(frontier >> 2) + LAST] === last) return frontier;
  if (arena.index !== undefined) return arena.index.blockBefore(last);
  for (let block = i32[(arena.address >> 2) + CURRENT]; block !== frontier; ) {
    if (i32[(block >> 2) + LAST] === last) return block;
    block = i32[(block >> 2) + NEXT_BLOCK];
  }
  return 0;
}

/** Empties every block. As in nginx, the later ones also restart behind a whole pool header. */
export function rewindBlocks(arena: Arena, blocks: readonly Ptr[]): void {
  const { i32, address, blockSize } = arena;
  for (const block of blocks) {
    i32[(block >> 2) + LAST] = block + POOL_HEADER;
    i32[(block >> 2) + FAILED] = 0;
  }
  i32[(address >> 2) + CURRENT] = address;
  setFrontier(arena, address);
  // The index also takes the blocks that are appended before CURRENT first moves.
  arena.index =
    blocks.length > MAX_WALK ? new RoomIndex(blocks.length + MAX_FAILED + 2, blockSize) : undefined;
  setGap(arena, -1);
}
