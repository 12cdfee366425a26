// When a worker is started: for minWorkers, for a broadcast, or for the load, and never within a back-off.

import {
  hasBegun,
  hasMovedTo,
  hasRetired,
  hasTurn,
  heldBy,
  isEnding,
  isInService,
  isQueued,
  isStarting,
  livingIn,
  mayRest,
  sum,
  unsettledIn,
} from '../facts.js';
import {
  backOffAfter,
  GROWTH_WAIT,
  MAX_FAILED_STARTS,
  QUICK_EXIT,
  STABLE_LIFE,
  TICKET_COUNT,
} from '../manual.js';
import { holderOf } from '../requests.js';
import { hasSpareRoom } from './places.js';

/** The ledger does not see all that the master takes for a worker's use. So it has bounds for the back-off. */
export const createSlot = (index) => ({
  index,
  threads: [],
  isGivenUp: false,
  failedStarts: 0,
  fewestDeaths: 0,
  mostDeaths: 0,
  earliestStart: 0,
  longestBackOff: 0,
  /** How many starts have found no room, and when its last one did, if so. */
  refusals: 0,
  refusedAt: undefined,
});

export function noteVacancy({ scheduler: { now } }, thread, reason) {
  const { slot } = thread;
  if (slot.threads.at(-1) !== thread) return;
  const hasStarted = reason !== 'start-failed';
  slot.failedStarts = hasStarted ? 0 : slot.failedStarts + 1;
  if (hasStarted && mayHaveWorked(thread, now)) slot.fewestDeaths = 0;
  if (hasStarted && thread.runs.length > 0) slot.mostDeaths = 0;
  if (['crashed', 'terminated', 'start-failed'].includes(reason)) backOff(slot, now);
}

function backOff(slot, now) {
  slot.earliestStart = now + backOffAfter(slot.fewestDeaths++);
  slot.longestBackOff = backOffAfter(slot.mostDeaths++);
}

/** A start that finds no room needs the same cause as any, and is a failed one. */
export function noteRefusedStart(world, generation, slot) {
  const { now } = world.scheduler;
  checkStart(world, { generation, slot, name: `a refused worker of slot ${slot.index}` });
  slot.failedStarts++;
  slot.refusals++;
  slot.refusedAt = now;
  backOff(slot, now);
}

/** For when a place has become free. A slot that lacked room begins afresh. */
export function noteRoomFor(slot) {
  const { index, threads, refusals, refusedAt } = slot;
  if (refusedAt !== undefined) Object.assign(slot, createSlot(index), { threads, refusals });
}

const mayHaveWorked = ({ claims, startedAt }, now) =>
  claims.length > 0 || now - startedAt > STABLE_LIFE - 500;

export function checkGivenUp({ ledger }, slot) {
  slot.isGivenUp = true;
  ledger.check(slot.failedStarts === MAX_FAILED_STARTS, `Slot ${slot.index} is given up too soon.`);
}

/** For a thread that is not yet among those of its slot. */
export function checkStart(world, thread) {
  const { ledger, scheduler } = world;
  const { slot, name } = thread;
  const last = slot.threads.at(-1);
  if (last !== undefined && !last.isGone) {
    const isLeaving = last.readyAt < Infinity && (!isInService(last) || isEnding(thread.generation));
    ledger.check(isLeaving, `The slot of ${name} has a worker already.`);
    ledger.check(hasSpareRoom(world, thread.generation), `${name} takes the room that a reload needs.`);
    slot.failedStarts = 0;
    if (mayHaveWorked(last, scheduler.now)) slot.fewestDeaths = 0;
  }
  slot.longestBackOff = 0;
  slot.refusedAt = undefined;
  ledger.check(slot.failedStarts < MAX_FAILED_STARTS, `The slot of ${name} should have been given up.`);
  ledger.check(scheduler.now >= slot.earliestStart, `The back-off before ${name} is too short.`);
  ledger.check(isNeeded(world, thread), `Nothing needs ${name}.`);
}

function isNeeded({ options, master, scheduler }, { generation, slot }) {
  const { index } = slot;
  if (!generation.isReady) return index < Math.max(options.minWorkers, generation.number > 1 ? 1 : 0);
  if (index < options.minWorkers) return true;
  // The master may have looked before another thread went on.
  const wasWaiting = ({ runs }) => runs.length === 0 || runs[0].step > master.stepNumber;
  const requests = unsettledIn(generation);
  if (requests.some((request) => request.slot === index && wasWaiting(request))) return true;
  // A team that waits for its turn keeps each slot's worker, even if the slot was given up when the team was made.
  if (slot.refusals > 0 && !requests.every(hasTurn)) return true;
  const calls = requests.filter(isQueued);
  const oldest = calls.find(wasWaiting);
  if (oldest === undefined) return false;
  const roomOf = (thread) => {
    if (!isInService(thread) || mayRest(thread)) return 0;
    const tasksLeft = thread.setup.maxTasks - thread.runs.length - thread.lostPosts;
    return Math.min(options.concurrency, TICKET_COUNT, tasksLeft);
  };
  if (calls.length > sum(generation.threads, roomOf)) return true;
  const hasWaited =
    scheduler.now >=
    Math.max(oldest.madeAt, ...generation.threads.map(({ readyAt }) => (readyAt < Infinity ? readyAt : 0))) +
      GROWTH_WAIT -
      1.5;
  return hasWaited && !generation.threads.some((thread) => isStarting(thread) && isInService(thread));
}

/** For when no thread can take a step. */
export function checkStarts(world, generation) {
  const { duties, options, ledger } = world;
  if (!generation.isReady) return;
  const requests = unsettledIn(generation);
  const isWaiting = (request) =>
    !hasBegun(request) &&
    !(holderOf(request) && (hasMovedTo(request, request.claimer) || request.claimer.lostPosts));
  const waiting = requests.filter(isWaiting);
  const oldest = waiting.find(isQueued);
  const vacant = generation.slots.filter((slot) => isVacant(slot, hasSpareRoom(world, generation)));
  for (const slot of vacant) {
    const { index, threads, refusals } = slot;
    ledger.check(slot.failedStarts < MAX_FAILED_STARTS, `Slot ${index} should have been given up.`);
    const isKept = index < options.minWorkers && (!isEnding(generation) || oldest !== undefined);
    // A retired worker that is blocked or has crashed may have the broadcast.
    const isCalled =
      waiting.some((request) => request.slot === index && hasTurn(request)) &&
      !livingIn(slot).some(({ isBlocked, hasFailed }) => isBlocked || hasFailed);
    const message = `Slot ${index} of generation ${generation.number} stays empty.`;
    if (isKept || isCalled)
      duties.demand(message, { from: latestStartOf(slot), state: threads.length + refusals });
  }
  const spare = vacant.filter((slot) => slot.index >= options.minWorkers);
  if (oldest === undefined || spare.length === 0) return;
  const from = Math.min(...spare.map(latestStartOf));
  const serving = generation.threads.filter((thread) => !thread.isGone && !isRetired(thread));
  const load = requests.filter((each) => isQueued(each) && !(each.claimer && isRetired(each.claimer))).length;
  const state = `${generation.grownAt} ${oldest.madeAt}`;
  if (load > sum(serving, () => options.concurrency) && spare.some((slot) => livingIn(slot).every(isEmpty)))
    duties.demand(`Generation ${generation.number} does not grow with its load.`, {
      from,
      within: spare.some(({ longestBackOff }) => longestBackOff > 0) ? GROWTH_WAIT : 0,
      state,
    });
  if (!generation.threads.some(isStarting))
    duties.demand(`Generation ${generation.number} does not grow for a call that waits.`, {
      from,
      within: GROWTH_WAIT,
      state,
    });
}

const isEmpty = (thread) => heldBy(thread).length === 0;

/** A worker that has failed keeps its slot until its thread has gone. */
const isRetired = (thread) =>
  thread.readyAt < Infinity &&
  !thread.hasFailed &&
  !thread.isTerminated &&
  (hasRetired(thread) || thread.leavingAt < Infinity);

function isVacant({ isGivenUp, threads }, hasRoom) {
  const last = threads.at(-1);
  return !isGivenUp && (last === undefined || last.isGone || (hasRoom && isRetired(last)));
}

function latestStartOf({ threads, longestBackOff, refusedAt }) {
  const last = threads.at(-1);
  if (last?.isGone === false) return last.leavingAt === Infinity ? 0 : last.leavingAt + QUICK_EXIT;
  return longestBackOff === 0 ? 0 : (refusedAt ?? last.goneAt) + longestBackOff;
}
