// What ngx_destroy_pool and ngx_reset_pool do to a pool's memory. Its cleanups have run: see teardown.ts.

import type { Ledger } from '../debug/ledger.js';
import { corruption } from '../errors.js';
import { AUX, BLOCK, isChunk, NAME, POOL, type Ptr } from '../heap/layout.js';
import { leaveParent } from './family.js';
import { freeAllLarge } from './large.js';
import {
  BLOCK_END,
  CHAIN_LIST,
  CLEANUP_LIST,
  headerSizeOf,
  LARGE_LIST,
  NEXT_BLOCK,
  nameSize,
  POOL_NAME,
  STAMP,
} from './layout.js';
import { emptyBlock, enterBlock, MAX_WALK, restartAtFirstBlock } from './small.js';
import { ANY_GAP, DESTROYED, type PoolState, setGap } from './state.js';

/** From here on the pool refuses all use, though its memory may stay a while. */
export function closePool(pool: PoolState): void {
  pool.epoch = DESTROYED;
  setGap(pool, ANY_GAP);
  pool.tenure?.end();
  leaveParent(pool);
}

export function freePool(pool: PoolState): void {
  const { i32, address, ledger } = pool;
  i32[(address >> 2) + STAMP] = 0;
  pool.pieces = undefined;
  if (ledger !== undefined) pool.allocator.sanitizer?.ledgers.delete(ledger);
  if (i32[(address >> 2) + LARGE_LIST] !== 0) freeAllLarge(pool);
  if (i32[(address >> 2) + POOL_NAME] !== 0) freeName(pool);
  freeBlocks(pool, address);
}

function freeName({ allocator, i32, address, name }: PoolState): void {
  const chunk = i32[(address >> 2) + POOL_NAME];
  if (!isChunk(allocator, chunk, NAME)) throw corruption(`the name of pool "${name}" was overwritten`);
  allocator.release(chunk, nameSize(name), NAME, undefined);
}

/** This block and all behind it. */
export function freeBlocks(pool: PoolState, first: Ptr): void {
  const { i32, blockSize } = pool;
  for (let block = first; block !== 0; ) {
    const next = i32[(block >> 2) + NEXT_BLOCK];
    releaseBlock(pool, block);
    pool.budget?.add(-blockSize);
    pool.log?.note({ type: 'free', address: block, size: blockSize, kind: 'block' });
    block = next;
  }
}

function releaseBlock(pool: PoolState, block: Ptr): void {
  pool.pieces?.remove([block, pool.blockSize]);
  pool.allocator.release(block, pool.blockSize, block === pool.address ? POOL : BLOCK, pool.ledger);
}

/** The blocks behind the frontier are still as the last reset left them, so the work follows what has been used since. */
export function rewindPool(pool: PoolState): void {
  const { allocator, i32, address } = pool;
  const blocks = [address];
  const hasMany =
    (i32[(address >> 2) + NEXT_BLOCK] !== 0 || address >> 2 !== pool.frontier) && addUsedBlocks(pool, blocks);
  pool.epoch = (pool.epoch + 1) & 0x3fff_ffff;
  pool.tenure?.end();
  i32[(address >> 2) + STAMP] = 0;
  freeAllLarge(pool);
  i32[(address >> 2) + CLEANUP_LIST] = 0;
  i32[(address >> 2) + CHAIN_LIST] = 0;
  if (pool.ledger !== undefined && allocator.damage === undefined) swapBlocks(pool, pool.ledger, blocks);
  for (const block of blocks) emptyBlock(pool, block);
  restartAtFirstBlock(pool, hasMany);
}

/** Those behind the first, up to the frontier. Returns whether the pool has more than MAX_WALK in all. */
function addUsedBlocks(pool: PoolState, blocks: Ptr[]): boolean {
  let block = pool.address;
  while (block >> 2 !== pool.frontier) {
    block = blockAfter(pool, block);
    if (block === 0) throw overwrittenBlock(pool);
    blocks.push(block);
  }
  if (pool.rooms !== undefined) return true;
  for (let count = blocks.length; count <= MAX_WALK && block !== 0; count++) block = blockAfter(pool, block);
  return block !== 0;
}

/** 0 after the last. */
function blockAfter(pool: PoolState, block: Ptr): Ptr {
  const next = pool.i32[(block >> 2) + NEXT_BLOCK];
  if (next === 0) return 0;
  pool.allocator.sanitizer?.mendHeader(next);
  if (!isChunk(pool.allocator, next, BLOCK)) throw overwrittenBlock(pool);
  return next;
}

function overwrittenBlock({ name }: PoolState): Error {
  return corruption(`a block of pool "${name}" was overwritten`);
}

/** In debug mode, the blocks that were used go into quarantine, and others take their places. That cannot fail, since each makes room for the next. */
function swapBlocks(pool: PoolState, ledger: Ledger, blocks: Ptr[]): void {
  const { allocator, i32, blockSize } = pool;
  for (const [i, old] of blocks.entries()) {
    if (!ledger.hasUsed(old)) continue;
    const header = i32.slice((old >> 2) + AUX, (old + headerSizeOf(old, pool.address)) >> 2);
    releaseBlock(pool, old);
    const block = allocator.allocateBlock(blockSize, i === 0 ? POOL : BLOCK);
    i32.set(header, (block >> 2) + AUX);
    i32[(block >> 2) + BLOCK_END] = block + blockSize;
    if (i === 0) pool.address = block;
    else i32[(blocks[i - 1] >> 2) + NEXT_BLOCK] = block;
    blocks[i] = block;
    enterBlock(pool, block);
  }
}
