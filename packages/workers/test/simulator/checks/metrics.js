// What `metrics()` and `stats()` say. All of this is for when no thread can take a step.

import { hasBegun, sum, unsettledIn } from '../facts.js';
import { holderOf } from '../requests.js';

export function checkGauges({ ledger }, { queued, running }) {
  const requests = ledger.generations.flatMap(unsettledIn);
  const begun = requests.filter(hasBegun).length;
  const unseen = requests.filter((request) => !hasBegun(request) && holderOf(request)?.lostPosts > 0).length;
  const isRight = queued + running === requests.length && running >= begun && running <= begun + unseen;
  ledger.check(isRight, `The metrics count ${queued} calls as queued, and ${running} as running.`);
}

/** For when all calls have settled. */
export function checkCounts({ ledger, workers }, { completed, failed, waitTime, runTime }) {
  const counts = ledger.calls.map(countsOf);
  const isWithin = (value, name) =>
    value >= sum(counts, (each) => each[name][0]) && value <= sum(counts, (each) => each[name][1]);
  const isRight =
    isWithin(completed, 'completed') && isWithin(failed, 'failed') && isWithin(completed + failed, 'both');
  ledger.check(isRight, `The metrics count ${completed} calls as completed, and ${failed} as failed.`);
  const timed = ledger.runs.filter(
    ({ call }) => call.outcome === 'resolved' && call.command !== 'map',
  ).length;
  const most = ledger.runs.length + sum(workers, ({ lostPosts }) => lostPosts);
  const isTimed = waitTime.count === runTime.count && runTime.count >= timed && runTime.count <= most;
  ledger.check(isTimed, `The metrics have the times of ${runTime.count} tasks.`);
}

/** The least and the most that a call adds to each count. */
function countsOf({ command, outcome, requests, runs, valuesRead, generation, isForAll, abortedAt }) {
  const good = runs.filter(({ error }) => error === undefined).length;
  if (command === 'map') {
    const failures = outcome === 'resolved' ? 0 : requests.length + 1;
    return { completed: [valuesRead, good], failed: [0, failures], both: [valuesRead, good + failures] };
  }
  const size = isForAll ? requests.length : 1;
  const both = [size, size || generation.slots.length];
  if (outcome === 'resolved') return { completed: both, failed: [0, 0], both };
  // A stream may have ended in its own way before its reader gave up.
  if (command === 'stream' && abortedAt < Infinity) return { completed: [0, 1], failed: [0, 1], both };
  return { completed: [0, isForAll ? good : 0], failed: [Math.min(size, 1), both[1]], both };
}

/** For when all calls have settled. */
export function checkStats({ ledger, workers }, stats, leases) {
  const living = workers.filter(({ isGone }) => !isGone);
  const listed = stats.filter(({ state }) => state !== 'exited');
  ledger.check(listed.length === living.length, 'stats() does not list each worker.');
  ledger.check(sum(stats, (each) => each.leases) === leases, 'stats() does not count each lease.');
  const unseen = sum(listed, ({ tasks }) => tasks) - sum(living, ({ runs }) => runs.length);
  ledger.check(
    unseen >= 0 && unseen <= sum(living, (each) => each.lostPosts),
    'stats() does not count each task.',
  );
}
