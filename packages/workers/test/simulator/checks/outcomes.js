// How a call settles. Each error needs a cause that has met this very call.

import { closingTimeOf, hasBegun, hasMovedTo, isQueued, sum } from '../facts.js';
import { MAX_DEATHS, TICKET_COUNT } from '../manual.js';

export function checkResolution({ ledger }, call) {
  const { id, command, runs } = call;
  if (call.hasLeft || (command === 'map' && call.count === 0)) return;
  const hasProgress = command !== 'map' && !call.isForAll;
  ledger.check(call.abortedAt === Infinity, `Call ${id} has resolved after its abort.`);
  ledger.check(!call.isStopped, `Call ${id} has resolved after a stop.`);
  ledger.check(!hasProgress || call.progressHeard === call.progress, `Call ${id} has lost progress.`);
  ledger.check(!runs.some(({ error }) => error !== undefined), `Call ${id} has lost its error.`);
  const isUnwritten = ({ isUnwritten, thread }) => isUnwritten && !thread.isDead;
  ledger.check(!runs.some(isUnwritten), `Call ${id} has settled before its output.`);
}

export function checkRejection(world, call, error) {
  const { ledger } = world;
  const code = error?.code ?? error;
  const message = `Call ${call.id} has rejected with ${error?.code} ${error?.message ?? error}`;
  ledger.check(hasCause(world, call, code, error?.message), message);
  if (call.abortedAt < Infinity) return;
  // What had left the worker before the failure arrives before the error.
  const next = call.runs.find(({ key }) => key === call.valuesRead);
  const isInOrder = call.runs.every(({ key, isAnswered }) => key >= call.valuesRead || isAnswered);
  const isLost =
    call.command === 'map'
      ? code !== 'ERR_CLOSED' && isInOrder && next?.isAnswered && next.error === undefined
      : call.valuesRead < (call.runs[0]?.partsSent ?? 0);
  ledger.check(!isLost, `Call ${call.id} has lost a value that came before its failure.`);
}

function hasCause(world, call, code, message) {
  const { options, scheduler, ledger } = world;
  const { requests, runs } = call;
  switch (code) {
    case `aborted ${call.id}`:
      return call.abortedAt < Infinity;
    case `thrown by ${call.id}`:
    case 'ERR_OUT_OF_MEMORY':
      return runs.some(({ error }) => error === code);
    case 'ERR_TASK_TIMEOUT':
      return requests.some((request) => isOverdue(request, scheduler.now));
    case 'ERR_WORKER_DIED':
      return requests.some(hasDied);
    case 'ERR_WORKER_INIT':
      return call.wasStranded || isStranded(ledger, call);
    case 'ERR_QUEUE_FULL':
      return call.isTeam ? mayLackTicket(call) : call.mayBeRefused && requests.length === 0;
    case 'ERR_NOT_CLONEABLE':
      return requests.some((request) => !hasBegun(request) && request.claimer?.lostPosts > 0);
    case 'ERR_CLOSED':
      if (/nothing was reading it/.test(message)) return call.wasUnread;
      if (call.isLate || (call.command === 'map' && ledger.isClosed)) return true;
      return requests.some(({ generation }) => scheduler.now >= closingTimeOf(generation, options));
    default:
      return false;
  }
}

/** A call that is taken back from a worker may leave its ticket there. */
function mayLackTicket({ generation, requests }) {
  const rivals = new Set([...requests.at(-1).earlier, ...generation.requests]);
  return rivals.size + sum(generation.threads, ({ claims }) => claims.length) >= TICKET_COUNT;
}

/** A master that was held up must not blame a task that had answered in time. */
function isOverdue({ call, madeAt, runs: [run] }, now) {
  const end = madeAt + call.timeout - 0.1;
  return now >= end && !(run?.answeredAt < end && !run.awaitsOutput);
}

/** Its worker has died after it began and before its reply had left, or too many have died of receiving it. */
function hasDied(request) {
  const { runs, claimer, isLost, deaths } = request;
  if (!claimer?.isDead) return false;
  if (hasBegun(request)) return runs.some(({ isAnswered }) => !isAnswered);
  return isLost || deaths >= MAX_DEATHS || hasMovedTo(request, claimer);
}

/** For when slots that were given up may come back. The calls that they have failed may not have rejected yet. */
export function noteStranded(ledger) {
  for (const call of ledger.calls)
    if (call.isPending && call.generation !== undefined) call.wasStranded ||= isStranded(ledger, call);
}

function isStranded({ generations }, { command, generation, requests }) {
  const isGivenUp = ({ slots }) => slots.every((slot) => slot.isGivenUp);
  // A map's later batches go to later generations.
  if (command === 'map') return generations.slice(generation.number - 1).some(isGivenUp);
  const hasNoSlot = (request) => !isQueued(request) && generation.slots[request.slot].isGivenUp;
  return isGivenUp(generation) || requests.some((request) => hasNoSlot(request) && !hasBegun(request));
}
