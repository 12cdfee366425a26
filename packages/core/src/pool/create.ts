// ngx_create_pool, and what options and debug mode add to it.

import type { Allocator } from '../heap/allocator.js';
import { AUX, NAME, POOL, type Ptr } from '../heap/layout.js';
import { Budget } from './budget.js';
import {
  CHAIN_LIST,
  CLEANUP_LIST,
  CURRENT,
  LARGE_LIST,
  nameSize,
  PARENT,
  POOL_HEADER,
  POOL_NAME,
  SERIAL,
} from './layout.js';
import type { PoolOptions } from './options.js';
import { initBlock } from './small.js';
import { ANY_GAP, type PoolState, setGap } from './state.js';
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
const recent = { name: '', words: [] as number[] };

function encodeName(name: string): void {
  recent.name = name;
  recent.words = [];
  for (let i = 0; i < name.length; i += 2)
    recent.words.push(name.charCodeAt(i) | (i + 1 < name.length ? name.charCodeAt(i + 1) << 16 : 0));
}

/** It gets a chunk of its own, because in a block it would move every allocation. */
export function setName(pool: PoolState, name: string): void {
  const { allocator, i32, address } = pool;
  let at: number;
  try {
    at = allocator.allocateBlock(nameSize(name), NAME) >> 2;
  } catch (error) {
    allocator.releaseBlock(address, pool.blockSize, POOL);
    throw error;
  }
  if (name !== recent.name) encodeName(name);
  const { words } = recent;
  for (let i = 0; i < words.length; i++) i32[at + i] = words[i];
  i32[at + AUX] = name.length;
  i32[(address >> 2) + POOL_NAME] = at << 2;
  pool.name = name;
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
  setGap(pool, ANY_GAP);
  watcher.note({ type: 'create', address: pool.address, size: pool.blockSize });
  try {
    watcher.flush();
  } catch (error) {
    watcher.silence();
    destroyPool(pool);
    throw error;
  }
}
