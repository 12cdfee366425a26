// A task that ignores its abort gets its worker terminated. One that cannot end, because another call holds the thread,
// has done no wrong, and the other call would die with it. So `abortTimeout` runs only while the task may be to blame.

import { AT_YIELD, HAS_HEARD } from '../../transport/tickets.js';
import type { Call } from './call.js';
import type { CallQueue } from './call-queue.js';

/** The master looks at the worker this often in one timeout. */
const LOOKS = 4;

export interface Watched {
  readonly claimer: number;
  /** The worker's TEAM_STEPS. */
  readonly teamSteps: number;
}

/** For a call that has begun. Calls back when its time is up, unless it has settled. */
export function watchAbort(
  call: Call,
  queue: CallQueue,
  link: Watched,
  timeout: number,
  onTimeout: () => void,
): void {
  const { tickets } = queue;
  let steps = link.teamSteps;
  let left = LOOKS;

  const isHeldUp = (): boolean => {
    const before = steps;
    steps = link.teamSteps;
    if (tickets.hasEnded(call.ticket)) return false;
    if (call.extras?.team === undefined && (steps !== before || (steps & 1) === 1)) return true;
    if (tickets.has(call.ticket, HAS_HEARD)) return false;
    // Which task runs after an await, nobody knows. But it is not one that rests at a yield.
    const isResting = tickets.has(call.ticket, AT_YIELD);
    const mayHold = ({ ticket, isUrgent }: Call): boolean =>
      !isUrgent &&
      tickets.hasBegun(ticket) &&
      !(isResting ? tickets.hasEnded(ticket) : tickets.hasLetGo(ticket));
    return queue.claimedBy(link.claimer).some(mayHold);
  };
  const look = (): void => {
    left = isHeldUp() ? LOOKS + 1 : left - 1;
    if (left === 0) onTimeout();
    else call.setTimer(timeout / LOOKS, look);
  };
  call.setTimer(timeout / LOOKS, look);
}
