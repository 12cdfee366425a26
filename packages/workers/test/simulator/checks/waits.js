// What a call may wait for. All of this is for when no thread can take a step.

import {
  abortTimeOf,
  firstWaitingIn,
  hasBegun,
  hasMovedTo,
  hasTurn,
  heldBy,
  isInService,
  isMember,
  isQueued,
  isRunning,
  isStream,
  livingIn,
  mayRest,
  unsettledIn,
} from '../facts.js';
import { BLOCKED_WAIT, FETCH_WAIT } from '../manual.js';
import { holderOf, isSettled } from '../requests.js';
import { isWindowFull } from './limits.js';

export function checkWaits(world, generation) {
  const requests = unsettledIn(generation);
  for (const request of requests) {
    if (hasBegun(request)) checkBegun(world, request);
    else checkUnbegun(world, request);
  }
  // The manual's limit on the calls that a generation runs at once.
  if (requests.length === 0 || !generation.queue.hasFreeTicket) return;
  const waiting = requests.filter((request) => !hasBegun(request) && !isTied(request) && hasTurn(request));
  for (const request of waiting) {
    const isFree = (slot) => {
      const taker = takerIn(slot, waiting);
      if (taker === undefined || !isQueued(request))
        return taker !== undefined && slot.index === request.slot;
      return !mayRest(taker) && hasRoom(taker, world.options.concurrency);
    };
    if (generation.slots.some(isFree)) demandBeginning(world, request);
  }
}

/** Whether it is with a worker that no other can take it from. */
function isTied(request) {
  const holder = holderOf(request);
  return holder !== undefined && (hasMovedTo(request, holder) || holder.lostPosts > 0);
}

function checkUnbegun({ ledger, duties, options }, request) {
  const { call, generation, slot } = request;
  // The worker may have failed it for its input.
  if (holderOf(request)?.lostPosts > 0) return;
  const from = isMember(request) && hasTeamFailed(call) ? 0 : abortTimeOf(request, options);
  duties.demand(`Call ${call.id} is aborted before it began, and does not settle.`, { from });
  const slots = isQueued(request) ? generation.slots : [generation.slots[slot]];
  const isStranded = slots.every((each) => each.isGivenUp && livingIn(each).length === 0);
  ledger.check(!isStranded || !hasTurn(request), `Call ${call.id} waits for a slot that is given up.`);
}

const hasTeamFailed = ({ runs }) =>
  runs.some(({ request, error, cleanups }) => isSettled(request) && (error !== undefined || cleanups === 0));

function checkBegun({ ledger, duties, options }, request) {
  const { call } = request;
  const run = request.runs.at(-1);
  const { thread } = run;
  const abortTime = abortTimeOf(request, options);
  // The calls of a worker that has crashed fail at its exit.
  if (thread.isClosing) return;
  if (!isRunning(run)) {
    const isHeldUp = thread.isBlocked && (!run.isAnswered || run.awaitsOutput);
    ledger.check(isHeldUp, `The task of call ${call.id} has ended, and the call waits on.`);
    // The master looks four times in a timeout, and so sees late that another call has ceased to hold the thread.
    const due = { from: abortTime, within: options.abortTimeout * (thread.runs.length > 1 ? 1.25 : 1) };
    duties.demand(`Call ${call.id} has ended and is aborted, and does not settle.`, due);
    return;
  }
  // Once they have the array, the members may end one by one.
  const hasFailed =
    run.array === undefined ? call.requests.some(isSettled) && call.meets : hasTeamFailed(call);
  const from = isMember(request) && hasFailed ? 0 : abortTime;
  if (thread.barrier === run) duties.demand(`Team ${call.id} has failed, and a member waits on.`, { from });
  if (thread.isBlocked) return;
  const within = patienceFor(request.generation, thread);
  if (run.isListening || run.isAtYield)
    duties.demand(`The task of call ${call.id} does not hear of its abort.`, { from, within });
  if (run.isAtYield && !isWindowFull(run))
    duties.demand(`Stream ${call.id} pauses, though its reader keeps up.`, { within, state: run.partsSent });
}

/** A worker may leave a call to another for a while, if that one is blocked or has just gone out of service. */
export function patienceFor(generation, taker) {
  const { threads } = generation;
  const first = firstWaitingIn(generation);
  const isAway = (thread) => {
    const { scheduler, changedAt, goneAt = 0 } = thread;
    if ((thread.isBlocked || thread.isClosing) && !thread.isDead) return true;
    const isOut = !isInService(thread) || mayRest(thread);
    return (
      isOut &&
      Math.max(changedAt, goneAt) >= Math.min(scheduler.now - BLOCKED_WAIT, first?.madeAt ?? Infinity)
    );
  };
  const hasOneAway = threads.some(
    (thread) => thread !== taker && thread.readyAt < Infinity && isAway(thread),
  );
  return hasOneAway ? BLOCKED_WAIT : 0;
}

function demandBeginning({ ledger, duties }, { call, generation }) {
  const message = `Call ${call.id} waits, though a worker has room for it.`;
  const patience = patienceFor(generation);
  const fetches = unsettledIn(generation).filter(
    (each) => isQueued(each) && !hasBegun(each) && holderOf(each) !== undefined,
  );
  const within = patience + Math.max(0, ...fetches.map(({ claims }) => FETCH_WAIT * 2 ** (claims - 1)));
  if (within === 0) ledger.fault(message);
  else duties.demand(message, { within, state: ledger.story.length });
}

/** The slot's worker, if it is ready and neither blocked nor holding back for a broadcast on a retired one. */
function takerIn(slot, waiting) {
  const taker = slot.threads.at(-1);
  if (taker === undefined || taker.readyAt === Infinity || !isInService(taker) || taker.isBlocked)
    return undefined;
  const retired = livingIn(slot).filter((thread) => thread !== taker);
  const broadcasts = waiting.filter((request) => request.slot === slot.index);
  const mayHaveOrder = broadcasts.some(({ madeAt }) => madeAt < taker.startedAt);
  const hasYetToAwait = ({ isBlocked, isClosing, spinner }) =>
    spinner?.call.isForAll || ((isBlocked || isClosing) && mayHaveOrder);
  const runsBroadcast = (thread) => !heldBy(thread).every(isQueued);
  const isCrowded = broadcasts.length > 0 && retired.filter(runsBroadcast).length >= 2;
  return isCrowded || retired.some(hasYetToAwait) ? undefined : taker;
}

function hasRoom(taker, concurrency) {
  const callsOf = (thread) => heldBy(thread).filter(isQueued);
  const left = taker.slot.threads.filter((thread) => thread !== taker).flatMap(callsOf);
  const own = callsOf(taker).filter(hasBegun);
  return (
    left.length <= concurrency && left.filter((each) => !isStream(each)).length + own.length < concurrency
  );
}
