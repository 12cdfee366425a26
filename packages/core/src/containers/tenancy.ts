// What containers share. Each allocates without the pool's public methods, and flushes the log only once it is whole
// again, so that no listener can interrupt it.

import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import { freeLarge } from '../pool/large.js';
import { checkLive, type PoolState } from '../pool/state.js';

/** An `epoch` that no pool has: that of a container which was itself destroyed. */
export const ENDED = -2;

/** Why a container can no longer be used: its epoch is not its pool's. */
export function expired(container: string, pool: PoolState, epoch: number): CyclepoolError {
  checkLive(pool);
  const cause = epoch === ENDED ? 'it was destroyed' : `pool "${pool.name}" was reset`;
  return new CyclepoolError(
    'ERR_POOL_DESTROYED',
    `This ${container} is gone, because ${cause}. Create a new one.`,
  );
}

/** For a store that a container has left. A small one stays in its block, but must not pass for live. */
export function abandon(pool: PoolState, ptr: Ptr, size: number): void {
  if (!freeLarge(pool, ptr)) pool.allocator.poison(ptr, size);
}
