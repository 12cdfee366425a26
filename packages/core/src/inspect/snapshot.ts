// Reading a pool from the buffer alone. The owner may be changing it, or may have died halfway, so
// each address is checked before use and visited only once.

import { AUX, BLOCK, isChunk, LARGE, NAME, type Ptr, type Region, sizeOf } from '../heap/layout.js';
import { familyOf } from '../pool/family.js';
import {
  BLOCK_END,
  CLEANUP_LIST,
  CLEANUP_PENDING,
  CLEANUP_RECORD_SIZE,
  CURRENT,
  DEFAULT_NAME,
  FAILED,
  LARGE_ALLOCATION,
  LARGE_LIST,
  LARGE_RECORD_SIZE,
  LARGE_SIZE,
  LAST,
  NEXT_BLOCK,
  NEXT_RECORD,
  POOL_NAME,
} from '../pool/layout.js';
import type { PoolState } from '../pool/state.js';

export interface PoolSnapshot {
  name: string;
  /** The index of the first block that small allocations still try. */
  current: number;
  /** `used` counts from the block's start, header included. */
  blocks: { address: Ptr; size: number; used: number; failed: number }[];
  /** The live large allocations, by the age of their records, oldest first. */
  large: { address: Ptr; size: number }[];
  /** How many cleanups are waiting. */
  cleanups: number;
  /** Oldest first. */
  children: PoolSnapshot[];
}

function clamp(value: number, max: number): number {
  return Math.max(0, Math.min(value, max));
}

/** One pool, without its children. `seen` collects the blocks, records and name that it visits. */
export function readPool(region: Region, pool: Ptr, seen: Set<Ptr>): PoolSnapshot {
  const { i32, end } = region;
  const blocks: PoolSnapshot['blocks'] = [];
  let current = 0;
  let block = pool;
  do {
    seen.add(block);
    const at = block >> 2;
    if (block === i32[(pool >> 2) + CURRENT]) current = blocks.length;
    const size = clamp(i32[at + BLOCK_END] - block, end - block);
    blocks.push({
      address: block,
      size,
      used: clamp(i32[at + LAST] - block, size),
      failed: i32[at + FAILED],
    });
    block = i32[at + NEXT_BLOCK];
  } while (isChunk(region, block, BLOCK) && !seen.has(block));

  const large: PoolSnapshot['large'] = [];
  for (const record of records(region, i32[(pool >> 2) + LARGE_LIST], LARGE_RECORD_SIZE, seen)) {
    const address = i32[(record >> 2) + LARGE_ALLOCATION];
    if (!isChunk(region, address, LARGE)) continue;
    large.push({ address, size: clamp(i32[(record >> 2) + LARGE_SIZE], end - address) });
  }

  let cleanups = 0;
  for (const record of records(region, i32[(pool >> 2) + CLEANUP_LIST], CLEANUP_RECORD_SIZE, seen)) {
    if (i32[(record >> 2) + CLEANUP_PENDING] !== 0) cleanups++;
  }
  const name = readName(region, pool, seen);
  return { name, current, blocks, large: large.reverse(), cleanups, children: [] };
}

/** The records of a list, until it ends or stops making sense. */
export function* records(region: Region, newest: Ptr, size: number, seen: Set<Ptr>): Generator<Ptr> {
  for (let record = newest; !seen.has(record); record = region.i32[(record >> 2) + NEXT_RECORD]) {
    if ((record & 7) !== 0 || record < region.first || record > region.end - size) return;
    seen.add(record);
    yield record;
  }
}

function readName(region: Region, pool: Ptr, seen: Set<Ptr>): string {
  const { i32 } = region;
  const chunk = i32[(pool >> 2) + POOL_NAME];
  if (!isChunk(region, chunk, NAME) || seen.has(chunk)) return DEFAULT_NAME;
  seen.add(chunk);
  const length = clamp(i32[(chunk >> 2) + AUX], Math.min(sizeOf(i32, chunk), region.end - chunk) >> 1);
  let name = '';
  for (const unit of new Uint16Array(i32.buffer, chunk, length)) name += String.fromCharCode(unit);
  return name;
}

/** A live pool with its children, as its owner sees it. */
export function snapshotTree(root: PoolState): PoolSnapshot {
  const snapshots = new Map<PoolState | undefined, PoolSnapshot>();
  for (const pool of familyOf(root)) {
    const snapshot = readPool(pool.allocator, pool.address, new Set());
    snapshots.get(pool.parent)?.children.push(snapshot);
    snapshots.set(pool, snapshot);
  }
  return snapshots.get(root) as PoolSnapshot;
}
