// Plans the stale writes of a life in debug mode, and judges all that debug mode reports.

import { inspect } from 'node:util';
import { describe } from './caller.js';
import { needsPool } from './payload.js';
import { EXCUSED, MAX_WRITES, numberOf, WRITTEN } from './stale-writer.js';
import { isTeam } from './tally.js';

const KINDS = ['run', 'borrow', 'parallel', 'borrowParallel'];
const ANY_REPORT = /(Stale write|Overrun|Underrun) in /;
const STALE =
  /^Stale write in .* of (\d+) bytes at \d+ was written at its offset (\d+)\..*\n {2}Allocated by (\w+) \(.*stale-writer\.js:\d+:\d+\)\n {2}Freed by (.*)$/;
/** From so many calls with --debug on, each case must have come up. */
const ENOUGH_CALLS = 5000;

const caseOf = (kind, isCancelled) => (isCancelled ? `cancelled ${kind}` : kind);

/** Of all lives. */
export class StaleTally {
  reported = new Map(KINDS.flatMap((kind) => [false, true].map((is) => [caseOf(kind, is), 0])));
  excused = 0;

  report({ calls, debug }, findings) {
    const counts = [...this.reported].map(([name, count]) => `${count} ${name}`).join(', ');
    console.log(`stale writes reported: ${counts}; ${this.excused} went with a terminated worker`);
    if (!debug || calls < ENOUGH_CALLS) return;
    for (const [name, count] of this.reported) if (count === 0) findings.add('stale writes never made', name);
  }
}

export class StaleWrites {
  /** One for each write, by its number. */
  bytes = new Uint8Array(new SharedArrayBuffer(MAX_WRITES));
  #world;
  #plans = [];

  constructor(world) {
    this.#world = world;
  }

  /** Has some calls keep a view. Returns what is to hear of the call's outcome then. */
  addTo({ kind, orders: [order], inputs }) {
    const canKeep = KINDS.includes(kind) && inputs[0] === order && this.#plans.length < MAX_WRITES;
    if (!canKeep || !this.#world.dice.oneIn(kind === 'run' ? 32 : 2)) return undefined;
    const plan = { kind, name: kind, isCancelled: false, isLeased: false, reports: [] };
    order.keeps = this.#plans.push(plan) - 1;
    return (call, { ending }) => {
      plan.name = describe(call);
      plan.isCancelled = call.cancellation.isIssued;
      // Any other result is copied, and keeps no pool.
      const isInPool = needsPool(order.result) || (order.result.form === 'words' && !order.movesResult);
      plan.isLeased = ending === 'resolved' && isInPool;
    };
  }

  /** Returns whether this event is a report of debug mode. */
  take({ type, error }) {
    if (!ANY_REPORT.test(inspect(error))) return false;
    const [, size, offset, maker, ender] = STALE.exec(error.message) ?? [];
    const number = numberOf(Number(size), Number(offset));
    if (type === 'error' && error.code === 'ERR_CORRUPTION' && (this.bytes[number] & WRITTEN) !== 0)
      this.#plans[number].reports.push({ maker, ender });
    else this.#world.findings.add('reports false', error);
    return true;
  }

  /** For when all workers have exited. */
  judge() {
    const { findings, staleTally } = this.#world;
    for (const [number, plan] of this.#plans.entries()) {
      const { kind, name, isCancelled, reports } = plan;
      if (this.bytes[number] === 0) continue;
      if (reports.length === 0 && (this.bytes[number] & EXCUSED) !== 0) staleTally.excused++;
      else if (reports.length === 0) findings.add('stale writes missed', name);
      else if (reports.length > 1 || !hasRightSites(plan)) findings.add('reports wrong', name, reports);
      else
        staleTally.reported.set(
          caseOf(kind, isCancelled),
          staleTally.reported.get(caseOf(kind, isCancelled)) + 1,
        );
    }
  }
}

/** A call that fails may have had its lease on the way. */
function hasRightSites({ kind, isLeased, reports: [{ maker, ender }] }) {
  const task = `task "${isTeam(kind) ? 'workInTeam' : 'work'}"`;
  const [ofTask, ofLease] = [`the end of ${task}`, `the end of the lease of ${task}`];
  const enders = !kind.startsWith('borrow') ? [ofTask] : isLeased ? [ofLease] : [ofTask, ofLease];
  return maker === (isTeam(kind) ? 'keepTeams' : 'keepOwn') && enders.includes(ender);
}
