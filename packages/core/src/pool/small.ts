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
  const { i32 } = arena;
  const older = room > arena.gap ? 0 : findOlderBlock(arena, room);
  if (older !== 0) {
    const ptr = (i32[(older >> 2) + LAST] + mask) & ~mask;
    moveOlderLast(arena, older, ptr + size);
    return ptr;
  }
  while (room > arena.end - arena.last) advanceFrontier(arena);
  const ptr = (arena.last + mask) & ~mask;
  arena.last = ptr + size;
  i32[(arena.block >> 2) + LAST] = ptr + size;
  return ptr;
}

function roomIn(i32: Int32Array, block: Ptr): number {
  return i32[(block >> 2) + BLOCK_END] - i32[(block >> 2) + LAST];
}

function findOlderBlock(arena: Arena, room: number): Ptr {
  if (arena.index !== undefined) return arena.index.firstFit(room);
  const { i32, block: frontier } = arena;
  for (let block = i32[(arena.address >> 2) + CURRENT]; block !== frontier; ) {
    if (roomIn(i32, block) >= room) return block;
    block = i32[(block >> 2) + NEXT_BLOCK];
  }
  return 0;
}

function moveOlderLast(arena: Arena, block: Ptr, last: Ptr): void {
  arena.i32[(block >> 2) + LAST] = last;
  arena.index?.update(block, roomIn(arena.i32, block));
  measureGap(arena);
}

function measureGap(arena: Arena): void {
  const { i32, index, block: frontier } = arena;
  let gap = -1;
  if (index !== undefined) {
    gap = index.largest;
  } else {
    for (let block = i32[(arena.address >> 2) + CURRENT]; block !== frontier; ) {
      gap = Math.max(gap, roomIn(i32, block));
      block = i32[(block >> 2) + NEXT_BLOCK];
    }
  }
  setGap(arena, gap);
}

/** Moves on to the block that a reset kept, or else to a new one. */
function advanceFrontier(arena: Arena): void {
  const { i32, block } = arena;
  const next = i32[(block >> 2) + NEXT_BLOCK] || appendBlock(arena);
  arena.index?.append(block, arena.end - arena.last);
  arena.block = next;
  arena.last = i32[(next >> 2) + LAST];
  arena.end = next + arena.blockSize;
  measureGap(arena);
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
  const { i32, address, block: frontier } = arena;
  const block = triedBlockEndingAt(arena, ptr + oldSize) || address;
  const start = block + (block === address ? POOL_HEADER : BLOCK_HEADER);
  if (i32[(block >> 2) + LAST] !== ptr + oldSize || ptr < start || ptr + newSize > block + arena.blockSize) {
    return false;
  }
  if (block === frontier) {
    arena.last = ptr + newSize;
    i32[(block >> 2) + LAST] = arena.last;
  } else {
    moveOlderLast(arena, block, ptr + newSize);
  }
  return true;
}

function triedBlockEndingAt(arena: Arena, last: Ptr): Ptr {
  const { i32, block: frontier } = arena;
  if (arena.last === last) return frontier;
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
  arena.block = address;
  arena.last = address + POOL_HEADER;
  arena.end = address + blockSize;
  // The index also takes the blocks that are appended before CURRENT first moves.
  arena.index =
    blocks.length > MAX_WALK ? new RoomIndex(blocks.length + MAX_FAILED + 2, blockSize) : undefined;
  setGap(arena, -1);
}
