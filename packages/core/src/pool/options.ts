import { checkInteger, checkSize, checkType, invalidArgument, readOptions } from '../arguments.js';
import { DEFAULT_BLOCK_SIZE, MIN_BLOCK_SIZE } from './layout.js';
import type { PoolEvent } from './log.js';

export interface PoolOptions {
  /** Bytes in each block: at least 112, rounded up to 16. By default 16384. */
  blockSize?: number;
  /** Caps the bytes in the blocks and large allocations of this pool and its children. */
  limit?: number;
  /** Shown in errors, events and snapshots. */
  name?: string;
  /** Called for everything that this pool does. Children do not inherit it. */
  log?: (event: PoolEvent) => void;
}

const KEYS = ['blockSize', 'limit', 'name', 'log'];

export function readPoolOptions(options: PoolOptions): PoolOptions {
  return hasUsualKeys(options) ? options : readOptions('the pool options', options, KEYS);
}

/** Checks all the values, and returns the block size that they ask for. */
export function checkPoolOptions(options: PoolOptions): number {
  const { blockSize = DEFAULT_BLOCK_SIZE, limit, name, log } = options;
  checkInteger('blockSize', blockSize, MIN_BLOCK_SIZE, 2 ** 53 - 1);
  const rounded = blockSize + (-blockSize & 15);
  if (limit !== undefined && limit !== Infinity) {
    checkSize('limit', limit);
    if (limit < rounded) throw invalidArgument('limit', `at least the blockSize of ${rounded}`, limit);
  }
  if (name !== undefined) checkType('name', name, 'string');
  if (log !== undefined) checkType('log', log, 'function');
  return rounded;
}

/** Each task's pool has options, and a search of KEYS would cost as much as ten allocations. */
function hasUsualKeys(options: PoolOptions): boolean {
  for (const key in options) if (key !== 'name' && key !== 'blockSize') return false;
  const all = Object.prototype;
  if ('blockSize' in all || 'limit' in all || 'name' in all || 'log' in all) return false;
  return typeof options === 'object' && options !== null && !Array.isArray(options);
}
