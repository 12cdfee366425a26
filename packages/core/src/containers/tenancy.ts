import { CyclepoolError } from '../errors.js';
import { type Arena, checkLive } from '../pool/arena.js';

/** An `epoch` that no pool has: that of a container which was itself destroyed. */
export const ENDED = -2;

/** Why a container can no longer be used: its epoch is not its pool's. */
export function expired(container: string, arena: Arena, epoch: number): CyclepoolError {
  checkLive(arena);
  const cause = epoch === ENDED ? 'it was destroyed' : `pool "${arena.name}" was reset`;
  return new CyclepoolError(
    'ERR_POOL_DESTROYED',
    `This ${container} is gone, because ${cause}. Create a new one.`,
  );
}
