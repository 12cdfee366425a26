// ngx_palloc and ngx_pnalloc. The usual small allocation does not come here: `Pool.alloc` makes it by itself.

import { checkSize } from '../arguments.js';
import { siteAbove } from '../debug/sites.js';
import type { Ptr } from '../heap/layout.js';
import { allocLarge } from './large.js';
import type { AllocationPurpose } from './log.js';
import { allocSmall } from './small.js';
import { checkLive, type PoolState } from './state.js';

/** `mask` is 7 for an aligned allocation, and 0 for an unaligned one. */
export function alloc(pool: PoolState, size: number, mask: number, purpose: AllocationPurpose): Ptr {
  return size <= pool.max ? allocSmall(pool, size, mask, purpose) : allocLarge(pool, size, 0, purpose);
}

/** The methods that call `allocSlow`. */
type FastPaths = Record<'alloc' | 'allocUnaligned', (size: number) => Ptr>;

/** Everything that the fast path leaves: errors, other blocks, large sizes, and watched pools. */
export function allocSlow(pool: PoolState & FastPaths, size: number, mask: number): Ptr {
  checkLive(pool);
  checkSize('size', size);
  // Each frame between here and the program adds to the cost of finding the site.
  const ptr =
    pool.ledger !== undefined && size <= pool.max
      ? allocSmall(pool, size, mask, 'data', siteAbove(mask === 0 ? pool.allocUnaligned : pool.alloc))
      : alloc(pool, size, mask, 'data');
  pool.log?.flush();
  return ptr;
}
