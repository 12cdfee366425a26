// Whether an address that a user gives lies in a pool's allocations.

import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import { recordOf } from '../pool/large.js';
import { LARGE_SIZE, LAST } from '../pool/layout.js';
import { pieceAt } from '../pool/pieces.js';
import { firstByteOf } from '../pool/small.js';
import type { PoolState } from '../pool/state.js';

/** The tenure for those bytes, if the pool has allocated them. */
export function tenureAt(pool: PoolState, tenure: Tenure, ptr: Ptr, size: number): Tenure | undefined {
  const { i32 } = pool;
  const start = pieceAt(pool, ptr);
  if (start === 0) return undefined;
  const record = recordOf(pool, start);
  if (record === 0)
    return ptr >= firstByteOf(pool, start) && ptr + size <= i32[(start >> 2) + LAST] ? tenure : undefined;
  const room = i32[record + LARGE_SIZE];
  return ptr + size <= start + room ? tenure.ofAllocation(start, room) : undefined;
}
