// In which order calls begin.

import { hasBegun, isMember, isQueued } from '../facts.js';
import { holderOf, isCalledOff, isOpen, isSettled } from '../requests.js';

/** For a request that a worker has just claimed. */
export function checkOrder({ ledger, master }, request, thread) {
  for (const other of request.earlier) {
    if (isSettled(other) || isCalledOff(other) || hasBegun(other) || holderOf(other) !== undefined) continue;
    // The master is in the midst of taking it back, from a worker or for a stop.
    const isWithdrawn = other.call.isStopped && isQueued(other) && !isOpen(other, thread);
    if ((other.claimer !== undefined || isWithdrawn) && master.isStepping) continue;
    const isPassed = isQueued(other) && !isQueued(request) && !hadRoom(other, thread);
    // A team that had to wait for its turn keeps its place only among the teams.
    const hasYielded = other.teamsAhead.length > 0 && !isMember(request);
    if (isPassed || hasYielded || (!isQueued(other) && other.slot !== thread.setup.slot)) continue;
    ledger.fault(`Call ${request.call.id} has overtaken call ${other.call.id}.`);
  }
}

/** A broadcast goes ahead only of the calls that wait for a busy worker. This one's only worker has been idle. */
function hadRoom({ earlier, generation, madeAt }, thread) {
  const isAlone = generation.slots.length === 1 && generation.threads.length === 1;
  const isPlain = thread.rest.count === 0 && thread.claims.every(hasBegun);
  return isAlone && isPlain && earlier.length === 0 && thread.readyAt < madeAt;
}

/** For the first task of a request. It could block the worker, and with it whatever has yet to leave. */
export function checkNothingHeldUp({ ledger }, { call, thread }) {
  for (const run of thread.runs) {
    if (run.cleanups === 0 || run.call.command === 'map' || isSettled(run.request)) continue;
    const hasLeft = run.isAnswered && !run.isPrinting;
    ledger.check(
      hasLeft,
      `Call ${call.id} begins before the reply or output of call ${run.call.id} has left.`,
    );
  }
}
