// ngx_create_pool, and what options and debug mode add to it.

import { describeLargest } from '../debug/reports.js';
import type { Sanitizer } from '../debug/sanitizer.js';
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
import { Log, type PoolEvent } from './log.js';
import { enterBlock, initBlock } from './small.js';
import { ANY_GAP, type PoolState, setGap } from './state.js';
import { destroyPool } from './teardown.js';
import { sitesOfFamily } from './tracking.js';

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
    allocator.release(address, pool.blockSize, POOL, undefined);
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
  const explain = (): string => (pool.ledger === undefined ? '' : describeLargest(sitesOfFamily(pool)));
  pool.budget = limit === undefined ? outer : new Budget(pool.name, limit, outer, explain);
  pool.budget?.add(pool.blockSize);
}

export function setLedger(pool: PoolState, sanitizer: Sanitizer): void {
  pool.ledger = sanitizer.openLedger(`pool "${pool.name}"`);
  setGap(pool, ANY_GAP);
  enterBlock(pool, pool.address);
}

/** If the listener throws at this first event, no pool is left behind. */
export function setLog(pool: PoolState, listener: (event: PoolEvent) => void): void {
  pool.log = new Log(pool.name, listener);
  setGap(pool, ANY_GAP);
  pool.log.note({ type: 'create', address: pool.address, size: pool.blockSize });
  try {
    pool.log.flush();
  } catch (error) {
    pool.log = undefined;
    destroyPool(pool);
    throw error;
  }
}
