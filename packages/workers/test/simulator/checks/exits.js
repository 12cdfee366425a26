// When a worker is told to exit, and when its thread is terminated.

import {
  abortTimeOf,
  hasBegun,
  hasRetired,
  heldBy,
  isEnding,
  isQueued,
  isRunning,
  isStarting,
  mayHaveRetired,
  unsettledIn,
} from '../facts.js';
import { SECOND_LOOK, SIGN_OF_LIFE } from '../manual.js';
import { isCalledOff } from '../requests.js';
import { patienceFor } from './waits.js';

const idleSince = ({ readyAt, activeAt }) => Math.max(readyAt, activeAt);

export function checkExitOrder({ ledger, options, scheduler: { now } }, thread) {
  const { generation, name } = thread;
  if (thread.readyAt === Infinity) {
    const unwantedAt = Math.max(thread.startedAt, Math.min(generation.stoppedAt, generation.drainedAt));
    const deadline = Math.min(thread.startedAt + options.startTimeout, unwantedAt + options.killTimeout);
    ledger.check(now >= deadline, `The start of ${name} is cut short.`);
    return;
  }
  ledger.check(!thread.runs.some(isRunning), `${name} is told to exit before its calls have ended.`);
  const isSpare = thread.setup.slot >= options.minWorkers;
  thread.wasIdle = isSpare && now >= idleSince(thread) + options.idleTimeout - 0.1;
  ledger.check(
    thread.wasIdle || mayHaveRetired(thread) || isEnding(generation),
    `${name} should have stayed.`,
  );
}

export function checkExit({ ledger }, thread, reason) {
  const { generation, hasFailed, isTerminated, readyAt } = thread;
  const isOrderly = thread.exitCode === 0 && readyAt < Infinity;
  const isTrue = {
    'start-failed': readyAt === Infinity,
    crashed: (hasFailed || thread.isUnreachable) && readyAt < Infinity,
    terminated: isTerminated,
    retired: isOrderly && mayHaveRetired(thread),
    idle: isOrderly && thread.wasIdle,
    reload: isOrderly && generation !== ledger.current && generation.isReady,
    quit: isOrderly && generation === ledger.current && ledger.isClosed,
    stop: isOrderly && isEnding(generation),
  }[reason];
  ledger.check(isTrue, `${thread.name} has not exited for the reason "${reason}".`);
}

export function checkTermination(world, thread) {
  const { ledger, options, scheduler } = world;
  const patience = Math.min(options.killTimeout, thread.readyAt === Infinity ? SIGN_OF_LIFE : Infinity);
  const isJustified =
    thread.isUnreachable ||
    scheduler.now >= thread.leavingAt + patience ||
    heldBy(thread).some((request) => isToBlame(world, request));
  ledger.check(isJustified, `${thread.name} is terminated, though nothing there is overdue.`);
}

function isToBlame({ options, scheduler: { now }, master }, request) {
  const { claimer: thread, runs } = request;
  const abortTime = abortTimeOf(request, options);
  if (now < abortTime + options.abortTimeout - 0.1) return false;
  // It has gone on since the master looked, or stands between a task and its ticket.
  if (thread.stepNumber > master.stepNumber || thread.isInOperation || thread.isDead) return true;
  const run = runs.at(-1);
  if (run === undefined || !(isRunning(run) || thread.isClosing)) return false;
  const isDeaf = thread.isBlocked && thread.blockedAt < Math.min(abortTime, failureTimeOf(run.call));
  const hasMet = thread.runs.some((other) => other !== run && other.metAt > now - options.abortTimeout + 1);
  return (
    !hasMet &&
    !isShielded(run, isDeaf, (other) => !isCalledOff(other.request) && other === other.request.runs[0])
  );
}

/** When a member of a team first threw or died. That aborts the others, though it starts no timeout. */
function failureTimeOf({ isTeam, runs }) {
  const timeOf = ({ error, endedAt = Infinity, isAnswered, thread }) =>
    Math.min(
      error === undefined ? Infinity : endedAt,
      thread.isDead && !isAnswered ? thread.changedAt : Infinity,
    );
  return isTeam ? Math.min(...runs.map(timeOf)) : Infinity;
}

/** Whether another call keeps an aborted task from ending. `isDeaf` if the worker has not heard of the abort. */
function isShielded(run, isDeaf, isInnocent) {
  const { barrier, spinner, runs } = run.thread;
  if (barrier !== undefined && barrier !== run) return true;
  const isCause = (other) => other !== run && isRunning(other) && isInnocent(other);
  return isDeaf && ((spinner !== undefined && isCause(spinner)) || (run.isAtYield && runs.some(isCause)));
}

/** For when no thread can take a step. */
export function checkDeadlines(world, generation) {
  const { duties, options } = world;
  const waiting = unsettledIn(generation).filter((request) => !hasBegun(request));
  for (const thread of generation.threads) {
    if (thread.isDead) continue;
    const { name, leavingAt } = thread;
    const isWanted = waiting.some((request) => isQueued(request) || request.slot === thread.setup.slot);
    if (leavingAt < Infinity) {
      const within = options.killTimeout + (thread.readyAt === Infinity ? SIGN_OF_LIFE : 0);
      duties.demand(`${name} outlasts killTimeout.`, { within, state: thread.hasFailed });
    } else if (isStarting(thread)) {
      duties.demand(`${name} outlasts startTimeout.`, {
        from: thread.startedAt,
        within: options.startTimeout,
      });
      if (isEnding(generation) && waiting.length === 0)
        duties.demand(`The start of ${name} outlasts killTimeout.`, { within: options.killTimeout });
    } else if (thread.runs.some(isRunning)) {
      for (const run of thread.runs.filter(isRunning)) checkAbortTimeout(world, run);
    } else if (!thread.isBlocked) {
      // A team that waits for its turn keeps each slot's worker.
      const isNeeded = isWanted || waiting.some((request) => !isQueued(request));
      if (hasRetired(thread) || (isEnding(generation) && !isNeeded))
        world.ledger.fault(`${name} has done its work, and stays.`);
      else if (!isNeeded && thread.setup.slot >= options.minWorkers) checkIdleTimeout(world, thread);
    }
  }
}

function checkIdleTimeout({ duties, options: { idleTimeout } }, thread) {
  // A call that began only after the worker's time was up may have been waiting when the master looked.
  const hasStayed = thread.generation.begunAt >= idleSince(thread) + idleTimeout;
  duties.demand(`${thread.name} outlasts idleTimeout.`, {
    within: Math.max(idleTimeout, SECOND_LOOK) + (hasStayed ? SECOND_LOOK : 0),
    state: thread.changedAt,
  });
}

function checkAbortTimeout({ duties, options, scheduler }, run) {
  const { thread, request, call } = run;
  const from = abortTimeOf(request, options);
  if (from === Infinity) return;
  // While a worker leaves a call to another, the orders behind that call wait too.
  const isAttentive = !thread.isBlocked && patienceFor(thread.generation, thread) === 0;
  run.hasHeard ||= isAttentive && isCalledOff(request) && from <= scheduler.now;
  const isInnocent = (other) =>
    !isCalledOff(other.request) || abortTimeOf(other.request, options) > scheduler.now;
  if (isShielded(run, !run.hasHeard, isInnocent)) return;
  const mayBeExtended = thread.runs.some((other) => other !== run && !(other.endedAt < from));
  const hasMet = thread.runs.some((other) => other !== run && other.metAt !== undefined);
  const within = options.abortTimeout * (mayBeExtended || hasMet ? 2 : 1);
  const state = mayBeExtended ? thread.changedAt : 0;
  duties.demand(`Call ${call.id} outlasts abortTimeout on ${thread.name}.`, { from, within, state });
}
