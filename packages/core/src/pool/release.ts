// What ngx_destroy_pool and ngx_reset_pool do to a pool's memory. Its cleanups have run: see teardown.ts.

import { corruption } from '../errors.js';
import { BLOCK, isChunk, NAME, POOL, type Ptr } from '../heap/layout.js';
import { leaveParent } from './family.js';
import { freeAllLarge } from './large.js';
import { CHAIN_LIST, CLEANUP_LIST, LARGE_LIST, NEXT_BLOCK, nameSize, POOL_NAME, STAMP } from './layout.js';
import { emptyBlock, restartAtFirstBlock } from './small.js';
import { ANY_GAP, DESTROYED, type PoolState, setGap } from './state.js';

/** From here on the pool refuses all use, though its memory may stay a while. */
export function closePool(pool: PoolState): void {
  pool.epoch = DESTROYED;
  setGap(pool, ANY_GAP);
  pool.tenure?.end();
  leaveParent(pool);
}

export function freePool(pool: PoolState): void {
  const { i32, address } = pool;
  i32[(address >> 2) + STAMP] = 0;
  pool.watcher?.close();
  if (i32[(address >> 2) + LARGE_LIST] !== 0) freeAllLarge(pool);
  if (i32[(address >> 2) + POOL_NAME] !== 0) freeName(pool);
  freeBlocks(pool, address);
}

function freeName({ allocator, i32, address, name }: PoolState): void {
  const chunk = i32[(address >> 2) + POOL_NAME];
  if (!isChunk(allocator, chunk, NAME)) throw corruption(`the name of pool "${name}" was overwritten`);
  allocator.poison(chunk, name.length * 2);
  allocator.releaseBlock(chunk, nameSize(name), NAME);
}

/** This block and all behind it. */
export function freeBlocks(pool: PoolState, first: Ptr): void {
  const { allocator, i32, blockSize } = pool;
  for (let block = first; block !== 0; ) {
    const next = i32[(block >> 2) + NEXT_BLOCK];
    allocator.releaseBlock(block, blockSize, block === pool.address ? POOL : BLOCK);
    pool.budget?.add(-blockSize);
    pool.watcher?.noteFree(block, blockSize, 'block');
    block = next;
  }
}

export function rewindPool(pool: PoolState): void {
  const { allocator, i32, address } = pool;
  const blocks = [address];
  for (let block = i32[(address >> 2) + NEXT_BLOCK]; block !== 0; block = i32[(block >> 2) + NEXT_BLOCK]) {
    if (!isChunk(allocator, block, BLOCK)) throw corruption(`a block of pool "${pool.name}" was overwritten`);
    blocks.push(block);
  }
  pool.epoch = (pool.epoch + 1) & 0x3fff_ffff;
  pool.tenure?.end();
  i32[(address >> 2) + STAMP] = 0;
  freeAllLarge(pool);
  i32[(address >> 2) + CLEANUP_LIST] = 0;
  i32[(address >> 2) + CHAIN_LIST] = 0;
  pool.watcher?.ledger?.sizes.clear();
  for (const block of blocks) emptyBlock(pool, block);
  restartAtFirstBlock(pool, blocks.length);
}
