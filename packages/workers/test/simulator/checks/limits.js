// The limits on calls: maxQueue, concurrency, retirement, the rest of a full worker, and how far anything runs ahead.

import {
  hasLease,
  hasRetired,
  heldBy,
  isInService,
  isMember,
  isQueued,
  isRunning,
  isStream,
  mayLend,
  mayRest,
  sum,
  unsettledIn,
} from '../facts.js';
import {
  MAX_BATCH,
  MAX_UNREAD_PROGRESS,
  MIN_PART_COST,
  restAfter,
  SPARE_BATCHES,
  STREAM_WINDOW,
  TICKET_COUNT,
} from '../manual.js';
import { isCalledOff } from '../requests.js';

/** Returns what `submit` does. */
export function checkAdmission({ ledger, options, scheduler }, call, submit) {
  const { generation } = call;
  const slots = generation.slots.filter(({ isGivenUp }) => !isGivenUp);
  const isLimited = options.maxQueue !== Infinity && call.command !== 'map' && !call.isForAll;
  const [least, most] = isLimited ? scheduler.observe(() => excessOf(generation, slots, options)) : [-1, -1];
  call.mayBeRefused = most >= 0;
  const result = submit();
  const { length } = call.requests;
  ledger.check(least < 0 || length === 0, `Call ${call.id} is accepted beyond maxQueue.`);
  if (call.isForAll)
    ledger.check(length === 0 || length === slots.length, `Call ${call.id} is not for each slot.`);
  return result;
}

/** The calls beyond those that may run or wait. It is a range while the master may not know that a worker has retired. */
function excessOf(generation, slots, { maxQueue, concurrency }) {
  const calls = unsettledIn(generation).filter(isQueued).length - maxQueue;
  const left = generation.slots.map(({ threads }) =>
    threads.flatMap((thread) => (isInService(thread) ? [] : heldBy(thread).filter(isQueued))),
  );
  // A retired worker may outlive its slot, and its calls then take no room from the other slots.
  const apart = left.flatMap((held, i) => (generation.slots[i].isGivenUp ? held : held.filter(isStream)));
  const closed = left.filter(({ length }) => length > concurrency).length;
  const room = (each, count) => (count > 0 ? each * count : 0);
  return [
    calls - apart.length - room(concurrency, slots.length),
    calls - room(Math.min(concurrency, TICKET_COUNT), slots.length - closed),
  ];
}

/** For a request that a worker has just claimed. */
export function checkRoom({ ledger, options: { concurrency }, scheduler }, request, thread) {
  if (!isQueued(request)) return;
  const runningOn = ({ runs }) => runs.filter((run) => isRunning(run) && !run.call.isForAll);
  const left = thread.slot.threads.filter((other) => other !== thread).flatMap(runningOn);
  const running = runningOn(thread).length + left.filter((run) => !isStream(run)).length;
  ledger.check(
    running < concurrency && left.length <= concurrency,
    'A slot runs more calls than its concurrency.',
  );
  ledger.check(!hasRetired(thread), `The retired ${thread.name} takes a call.`);
  const hasRested = ({ rest, isInOperation }) => rest.latestEnd > 0 || isInOperation;
  const isRelief = (slot) => slot !== thread.slot && !slot.isGivenUp && !slot.threads.some(hasRested);
  // The loan of a borrow that is aborted is released unseen, and so is that of a team which gives no lease.
  const isReleasedUnseen = (run) =>
    isMember(run) ? !(run.call.lends && run.call.outcome === 'resolved') : isCalledOff(run.request);
  const mayBeRelieved = thread.runs.some((run) => mayLend(run) && isReleasedUnseen(run));
  const mustRest =
    !mayBeRelieved && scheduler.now < thread.rest.earliestEnd && thread.generation.slots.some(isRelief);
  ledger.check(!mustRest, `Leases fill the heap of ${thread.name}, and it takes a call.`);
}

/** The ledger is sure only of the large leases that the program holds, and of no release that may be on its way. */
export function noteFullHeap({ scheduler }, { thread, request }) {
  const { rest, runs } = thread;
  const loans = runs.filter(mayLend);
  if (loans.length === 0) return;
  const isHeld = ({ call }) => call.hoards && hasLease(call);
  const isKept = ({ call, cleanups, error }) =>
    cleanups === 0 || (error !== undefined && !call.isTeam) || hasLease(call);
  const isSure = isQueued(request) && loans.some(isHeld) && loans.every(isKept);
  if (isSure && !mayRest(thread)) rest.earliestEnd = scheduler.now + restAfter(rest.sureCount++) - 1;
  rest.latestEnd = scheduler.calm + restAfter(rest.count++) + 2;
}

export function noteRelease(call) {
  call.isReleased = true;
  for (const { thread } of call.runs) Object.assign(thread.rest, { earliestEnd: 0, sureCount: 0 });
}

const leastCostOf = ({ resultSize }) => Math.max(resultSize, MIN_PART_COST);

/** For a stream whose task goes on after a yield. */
export function checkWindow({ ledger }, { call, partsSent }) {
  const unread = (partsSent - call.valuesRead) * leastCostOf(call);
  ledger.check(unread < STREAM_WINDOW, `Stream ${call.id} runs too far ahead of its reader.`);
}

/** Whether a stream's task may pause. Credit comes back in steps, and a part costs somewhat more than its bytes. */
export function isWindowFull({ call, partsSent }) {
  const unread = partsSent + 1 - call.valuesRead;
  return call.isPaused && (unread + 1) * (leastCostOf(call) + 100) >= STREAM_WINDOW;
}

/** For a task that has sent its `count`th value of progress. */
export function checkProgress({ ledger }, { call, thread }, count) {
  const isHeard = call.command !== 'map' && !call.isForAll && !thread.isDead;
  const isNear = count - call.progressHeard <= MAX_UNREAD_PROGRESS;
  ledger.check(!isHeard || isNear, `The progress of call ${call.id} runs too far ahead.`);
}

const windowsOf = ({ ledger, options }, call) =>
  ledger.generations
    .slice(call.generation.number - 1)
    .map(({ slots }) => slots.length * (options.concurrency + SPARE_BATCHES));

/** For a map that reads an input. Beside its window, the reader has one batch. */
export function checkReadAhead(world, call) {
  const batches = Math.max(...windowsOf(world, call)) + 1;
  const isNear = ++call.inputsRead - call.valuesRead <= batches * MAX_BATCH;
  world.ledger.check(isNear, `Map ${call.id} reads too far ahead.`);
}

/** For when no thread can take a step: a map whose reader waits has filled its window. */
export function checkMapsFed(world) {
  const { ledger } = world;
  for (const call of ledger.calls) {
    if (call.command !== 'map' || !call.isPending || call.isPaused || call.abortedAt < Infinity) continue;
    const isAmiss = ({ threads }) =>
      threads.some((each) => each.hasFailed || each.isTerminated || each.lostPosts);
    const isClosing = ({ drainedAt }) => drainedAt < Infinity;
    if (ledger.generations.some((each) => isAmiss(each) || isClosing(each))) continue;
    if (sum(call.runs, ({ error }) => error !== undefined) > 0) continue;
    const due = Math.min(call.count, call.valuesRead + Math.min(...windowsOf(world, call)));
    ledger.check(call.inputsRead >= due, `Map ${call.id} does not read ahead.`);
  }
}
