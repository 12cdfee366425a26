// What follows from the ledger's records, in the manual's terms.

import { holderOf, isCalledOff, isSettled } from './requests.js';

export const sum = (list, valueFor) => list.reduce((total, each) => total + valueFor(each), 0);

export const isRunning = ({ cleanups, thread }) => cleanups === 0 && !thread.isDead;
export const isQueued = ({ slot }) => slot === undefined;
export const isStream = ({ call }) => call.command === 'stream';
export const isMember = ({ call }) => call.isTeam;
export const hasBegun = ({ runs }) => runs.length > 0;
export const hasTurn = ({ teamsAhead }) => teamsAhead.every(isSettled);

/** Whether the program has its lease. */
export const hasLease = ({ lends, outcome, isReleased }) => lends && outcome === 'resolved' && !isReleased;
export const usesArray = (run) => run.array !== undefined && isRunning(run);
/** Whether its worker may lend some memory at its end. */
export const mayLend = ({ call, rank }) => call.lends || (call.builds && rank === 0);

/** Whether it surely needs the lease in its input. An empty view shows no memory, and only a map's first input has the view. */
export function isUsingLent(call) {
  if (!(call.lent?.size > 0)) return false;
  const isWaiting = (request) => !hasBegun(request) && !isSettled(request) && !isCalledOff(request);
  return (
    hasLease(call) ||
    call.runs.some((run) => isRunning(run) && run.input?.item === 0) ||
    (call.command !== 'map' && call.requests.some(isWaiting))
  );
}

export const unsettledIn = ({ requests }) => requests.filter((request) => !isSettled(request));
export const firstWaitingIn = (generation) =>
  unsettledIn(generation).find((request) => isQueued(request) && !hasBegun(request));
export const heldBy = (thread) => thread.claims.filter((request) => holderOf(request) === thread);
export const livingIn = ({ threads }) => threads.filter(({ isGone }) => !isGone);

/** Whether its objects may have left for the worker that has claimed it, so that it counts as begun. */
export function hasMovedTo({ call }, thread) {
  if (call.command === 'map' || call.isForAll) return false;
  return call.moves === 'port'
    ? call.port.thread === thread || thread.lostPosts > 0
    : call.moves === 'buffer';
}

/** When the calls that a generation still has are aborted. */
export const closingTimeOf = ({ stoppedAt, drainedAt }, { shutdownTimeout }) =>
  Math.min(stoppedAt, drainedAt + shutdownTimeout);

export const isEnding = ({ stoppedAt, drainedAt }) => Math.min(stoppedAt, drainedAt) < Infinity;

/** When it was aborted, or will be. For a map that fails, and a stream that nobody reads, that is after the last read. */
export function abortTimeOf(request, options) {
  const { call, generation, madeAt } = request;
  const isDropped = (call.command === 'map' || call.wasUnread) && isCalledOff(request);
  return Math.min(
    call.abortedAt,
    madeAt + call.timeout,
    closingTimeOf(generation, options),
    isDropped ? call.readAt : Infinity,
  );
}

export function hasRetired({ runs, setup }) {
  const hasEndedCall = (run) => (run.call.command === 'map' ? isSettled(run.request) : run.isAnswered);
  return runs.length >= setup.maxTasks || runs.some((run) => run.isOverMemory && hasEndedCall(run));
}

/** A call whose input was lost counts as a task, unseen, and so does one that is just being called. */
export const mayHaveRetired = ({ runs, lostPosts, isInOperation, setup, isOverMemory }) =>
  runs.length + lostPosts + Number(isInOperation) >= setup.maxTasks || isOverMemory;

/** Whether it is starting or ready, and has no cause to go. */
export const isInService = (thread) =>
  !thread.isDead && !thread.isTerminated && thread.leavingAt === Infinity && !mayHaveRetired(thread);

export const isStarting = (thread) =>
  thread.readyAt === Infinity && !thread.isGone && thread.leavingAt === Infinity;

/** Whether it may be leaving the queue to others, because leases fill its heap. */
export const mayRest = ({ rest, scheduler }) => scheduler.calm <= rest.latestEnd;
