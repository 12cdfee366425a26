// ngx_palloc_large, ngx_pmemalign and ngx_pfree. Large allocations are chunks of the heap, each tracked by a record in
// one of the pool's blocks.

import { siteAbove } from '../debug/sites.js';
import { corruption } from '../errors.js';
import { AUX, isChunk, LARGE, type Ptr } from '../heap/layout.js';
import {
  LARGE_ALLOCATION,
  LARGE_LIST,
  LARGE_OWNER,
  LARGE_RECORD_SIZE,
  LARGE_SIZE,
  NEXT_RECORD,
  REUSABLE_RECORDS,
} from './layout.js';
import type { AllocationPurpose } from './log.js';
import { allocSmall } from './small.js';
import type { PoolState } from './state.js';
import { track } from './tracking.js';

/** An `alignment` of 0 asks for none, and lets an empty record be reused. `emptyRecord` is one that the caller knows of. */
export function allocLarge(
  pool: PoolState,
  size: number,
  alignment: number,
  purpose: AllocationPurpose,
  emptyRecord = 0,
): Ptr {
  const { i32, budget, log, ledger } = pool;
  budget?.require(size);
  const address = pool.allocator.allocateLarge(size, alignment || 16);
  const forget = log?.checkpoint();
  budget?.add(size);
  log?.note({ type: 'alloc', address, size, path: 'large', purpose });

  let record = emptyRecord || (alignment === 0 ? findEmptyRecord(pool) : 0);
  try {
    record ||= pushRecord(pool);
  } catch (error) {
    releaseLarge(pool, address, size);
    forget?.();
    throw error;
  }
  i32[(record >> 2) + LARGE_SIZE] = size;
  i32[(record >> 2) + LARGE_ALLOCATION] = address;
  i32[(address >> 2) + AUX] = record;
  pool.pieces?.add([address, size], address);
  ledger?.addChunk(address, address);
  if (ledger !== undefined) track(ledger, address, [address, size], purpose, allocLarge);
  return address;
}

function findEmptyRecord({ i32, address }: PoolState): Ptr {
  let record = i32[(address >> 2) + LARGE_LIST];
  for (let tried = 0; record !== 0 && tried < REUSABLE_RECORDS; tried++) {
    if (i32[(record >> 2) + LARGE_ALLOCATION] === 0) return record;
    record = i32[(record >> 2) + NEXT_RECORD];
  }
  return 0;
}

function pushRecord(pool: PoolState): Ptr {
  const { i32, address } = pool;
  const record = allocSmall(pool, LARGE_RECORD_SIZE, 7, 'large-record');
  i32[(record >> 2) + NEXT_RECORD] = i32[(address >> 2) + LARGE_LIST];
  i32[(record >> 2) + LARGE_ALLOCATION] = 0;
  i32[(record >> 2) + LARGE_OWNER] = address;
  i32[(address >> 2) + LARGE_LIST] = record;
  return record;
}

/** The index in `i32` of the record of a live large allocation of this pool, or 0. The chunk's header points back to it. */
export function recordOf({ i32, allocator, address }: PoolState, ptr: Ptr): number {
  allocator.sanitizer?.mendHeader(ptr);
  if (!isChunk(allocator, ptr, LARGE)) return 0;
  const at = i32[(ptr >> 2) + AUX] >> 2;
  return i32[at + LARGE_OWNER] === address && i32[at + LARGE_ALLOCATION] === ptr ? at : 0;
}

export function freeLarge(pool: PoolState, ptr: Ptr): boolean {
  const { i32 } = pool;
  const at = recordOf(pool, ptr);
  if (at === 0) return false;
  pool.tenure?.endAllocation(ptr);
  i32[at + LARGE_ALLOCATION] = 0;
  const fault = pool.ledger?.takeFaultOf(ptr, siteAbove(freeLarge));
  releaseLarge(pool, ptr, i32[at + LARGE_SIZE]);
  if (fault !== undefined) throw fault;
  return true;
}

/** Frees them newest first, and forgets their records. */
export function freeAllLarge(pool: PoolState): void {
  const { i32, address, allocator, ledger } = pool;
  let record = i32[(address >> 2) + LARGE_LIST];
  i32[(address >> 2) + LARGE_LIST] = 0;
  if (ledger !== undefined) {
    // An overrun may have destroyed records, but cannot have reached the ledger.
    for (const { ptr, size } of ledger.listLarge().reverse()) releaseLarge(pool, ptr, size);
    return;
  }
  for (; record !== 0; record = i32[(record >> 2) + NEXT_RECORD]) {
    const ptr = i32[(record >> 2) + LARGE_ALLOCATION];
    if (i32[(record >> 2) + LARGE_OWNER] !== address || (ptr !== 0 && !isChunk(allocator, ptr, LARGE))) {
      throw corruption(`the record at ${record} in pool "${pool.name}" was overwritten`);
    }
    if (ptr !== 0) releaseLarge(pool, ptr, i32[(record >> 2) + LARGE_SIZE]);
  }
}

function releaseLarge(pool: PoolState, address: Ptr, size: number): void {
  pool.pieces?.remove([address, size]);
  pool.allocator.release(address, size, LARGE, pool.ledger);
  pool.budget?.add(-size);
  pool.log?.note({ type: 'free', address, size, kind: 'large' });
}
