// Giving a pool's memory back, once its cleanups have run.

import { corruption } from '../errors.js';
import { BLOCK, isChunk, NAME, POOL, type Ptr } from '../heap/layout.js';
import { poison } from '../heap/ledger.js';
import { type Arena, DESTROYED, NO_FAST_PATH } from './arena.js';
import { freeAllLarge } from './large.js';
import {
  BLOCK_HEADER,
  CHAIN_LIST,
  CLEANUP_LIST,
  LARGE_LIST,
  NEXT_BLOCK,
  POOL_HEADER,
  POOL_NAME,
} from './layout.js';
import { rewindBlocks } from './small.js';

/** From here on the pool refuses all use, though its memory may stay a while. */
export function closeArena(arena: Arena): void {
  arena.epoch = DESTROYED;
  arena.cursor.floor = NO_FAST_PATH;
}

export function releaseArena(arena: Arena): void {
  const { i32, memory, address, blockSize, ledger } = arena;
  if (ledger !== undefined) memory.ledgers?.delete(ledger);
  if (i32[(address >> 2) + LARGE_LIST] !== 0) freeAllLarge(arena);
  if (i32[(address >> 2) + POOL_NAME] !== 0) releaseName(arena);

  for (let block = address, kind = POOL; block !== 0; kind = BLOCK) {
    const next = i32[(block >> 2) + NEXT_BLOCK];
    memory.releaseBlock(block, blockSize, kind);
    if (ledger !== undefined) poison(memory.u8, block, blockSize);
    arena.budget?.add(-blockSize);
    arena.log?.note({ type: 'free', pool: arena.name, address: block, size: blockSize, kind: 'block' });
    block = next;
  }
}

function releaseName({ i32, memory, address, name }: Arena): void {
  const chunk = i32[(address >> 2) + POOL_NAME];
  if (!isChunk(memory, chunk, NAME)) throw corruption(`the name of pool "${name}" was overwritten`);
  memory.release(chunk);
}

export function rewindArena(arena: Arena): void {
  const { i32, memory, address, blockSize, ledger } = arena;
  const blocks: Ptr[] = [address];
  for (let block = i32[(address >> 2) + NEXT_BLOCK]; block !== 0; block = i32[(block >> 2) + NEXT_BLOCK]) {
    if (!isChunk(memory, block, BLOCK)) throw corruption(`a block of pool "${arena.name}" was overwritten`);
    blocks.push(block);
  }
  arena.epoch = (arena.epoch + 1) & 0x3fff_ffff;
  freeAllLarge(arena);
  i32[(address >> 2) + CLEANUP_LIST] = 0;
  i32[(address >> 2) + CHAIN_LIST] = 0;
  rewindBlocks(arena, blocks);
  if (ledger === undefined) return;
  ledger.sizes.clear();
  for (const block of blocks) {
    const header = block === address ? POOL_HEADER : BLOCK_HEADER;
    poison(memory.u8, block + header, blockSize - header);
  }
}
