// ngx_create_pool, and what options and debug mode add to it.

import type { Allocator } from '../heap/allocator.js';
import { AUX, NAME, POOL, type Ptr } from '../heap/layout.js';
import { Budget } from './budget.js';
import {
  CHAIN_LIST,
  CLEANUP_LIST,
  CURRENT,
  LARGE_LIST,
  MAX_SHORT_NAME,
  PARENT,
  POOL_HEADER,
  POOL_NAME,
  SERIAL,
  shortNameWord,
} from './layout.js';
import type { PoolOptions } from './options.js';
import { initBlock } from './small.js';
import { ANY_GAP, type PoolState } from './state.js';
import { destroyPool } from './teardown.js';
import { Watcher } from './watcher.js';

export function allocFirstBlock(allocator: Allocator, blockSize: number): Ptr {
  const { i32 } = allocator;
  const address = allocator.allocateBlock(blockSize, POOL);
  const at = address >> 2;
  initBlock(i32, address, POOL_HEADER, blockSize);
  i32[at + CURRENT] = address;
  i32[at + LARGE_LIST] = 0;
  i32[at + CLEANUP_LIST] = 0;
  i32[at + CHAIN_LIST] = 0;
  i32[at + PARENT] = 0;
  i32[at + POOL_NAME] = 0;
  i32[at + SERIAL] = allocator.serial;
  allocator.serial = (allocator.serial + 1) | 0;
  return address;
}

/** The name that was last given, ready to be written, since most pools are named as the one before. */
const recent = { name: '', isShort: true, words: new Int32Array(MAX_SHORT_NAME / 4) };

export function setName(pool: PoolState, name: string): void {
  const { i32, address } = pool;
  if (name !== recent.name) encodeName(name);
  pool.name = name;
  const count = recent.isShort ? (name.length + 3) >> 2 : 0;
  for (let i = 0; i < count; i++) i32[(address >> 2) + shortNameWord(i)] = recent.words[i];
  i32[(address >> 2) + POOL_NAME] = recent.isShort ? ~name.length : storeLongName(pool);
}

function encodeName(name: string): void {
  let all = name.length > MAX_SHORT_NAME ? 0x100 : 0;
  for (let i = 0; i < name.length && all <= 0xff; i++) {
    all |= name.charCodeAt(i);
    recent.words[i >> 2] = ((i & 3) === 0 ? 0 : recent.words[i >> 2]) | (name.charCodeAt(i) << (8 * (i & 3)));
  }
  recent.name = name;
  recent.isShort = all <= 0xff;
}

/** It gets a chunk of its own, because in a block it would move every allocation. */
function storeLongName({ allocator, i32, address, blockSize, name }: PoolState): Ptr {
  try {
    const chunk = allocator.allocate(name.length * 2, 16, NAME);
    for (let i = 0; i < name.length; i += 2)
      i32[(chunk >> 2) + (i >> 1)] = name.charCodeAt(i) | (name.charCodeAt(i + 1) << 16);
    i32[(chunk >> 2) + AUX] = name.length;
    return chunk;
  } catch (error) {
    allocator.releaseBlock(address, blockSize, POOL);
    throw error;
  }
}

/** For a pool that has a limit, its own or an ancestor's. */
export function setBudget(pool: PoolState, limit: number | undefined, outer: Budget | undefined): void {
  pool.budget = limit === undefined ? outer : new Budget(pool.name, limit, outer);
  pool.budget?.add(pool.blockSize);
}

/** For a pool that has a log, or is in debug mode. If the log throws at this first event, no pool is left behind. */
export function setWatcher(pool: PoolState, log: PoolOptions['log']): void {
  const watcher = new Watcher(pool.allocator, pool.name, log);
  pool.watcher = watcher;
  pool.gap = ANY_GAP;
  watcher.note({ type: 'create', address: pool.address, size: pool.blockSize });
  try {
    watcher.flush();
  } catch (error) {
    watcher.silence();
    destroyPool(pool);
    throw error;
  }
}
