// Decides whether a call has ended in a way that the manual permits.

import { describe } from './caller.js';
import { beginningsIn, flawIn, SETTLED } from './marks.js';
import { failureMessage, TRAP_MESSAGE } from './order.js';
import { isForAll } from './tally.js';

/** Broadcasts and teams in flight. Each waits for every slot, so with no limit one stuck worker would hold up all lanes. */
export const MAX_BROADCASTS = 4;

export class Judge {
  /** How the master is being ended. */
  closing;
  plannedDeaths = 0;
  #marks;
  #findings;
  #tally;
  #hasMaxQueue;
  /** How many more may die with a worker. */
  #excuses = { calls: 0, broadcasts: 0, unseen: 0 };
  /** The bounds of `completed` plus `failed`. Only maps part them, since their batches cannot be seen. */
  #counted = { least: 0, most: 0 };

  constructor(marks, findings, tally, hasMaxQueue) {
    this.#marks = marks;
    this.#findings = findings;
    this.#tally = tally;
    this.#hasMaxQueue = hasMaxQueue;
  }

  /** A trap may spring between a call's beginning and its task's first line, so that one `isUnseen`. */
  expectDeath(calls, isUnseen) {
    this.plannedDeaths++;
    this.#excuses.calls += calls;
    this.#excuses.broadcasts += MAX_BROADCASTS;
    if (isUnseen) this.#excuses.unseen++;
  }

  judge(call, outcome) {
    const { kind, n, cancellation } = call;
    const row = this.#tally.rows[kind];
    // A map fails at the input after those whose results were read.
    const next = kind === 'map' ? n + outcome.read : n;
    let hasBegun = false;
    for (let task = n; task < n + call.tasks; task++) {
      if (!this.#settle(task, call)) continue;
      hasBegun ||= task === next || isForAll(kind);
      if (cancellation.moment === 'before')
        this.#findings.add('cancellations ignored', describe(call), 'began');
    }
    const isCaused = outcome.ending === 'rejected' && cancellation.hasCaused(outcome.error);
    row.made++;
    if (cancellation.isIssued || isCaused) row.cancelled++;
    if (isCaused) row.rejected++;
    else if (outcome.ending === 'left') row.left++;
    else if (outcome.ending === 'resolved') this.#judgeSuccess(call, outcome);
    else if (!this.#mayFail(call, outcome, hasBegun))
      this.#findings.add('errors wrong', describe(call), outcome.error);

    const isUnmade = cancellation.means === 'leaving' && cancellation.moment === 'before';
    if (isUnmade) return;
    this.#counted.least += kind === 'map' ? outcome.read : call.tasks;
    this.#counted.most += kind === 'map' ? 2 * call.tasks : call.tasks;
  }

  /** For a call outside the mix, such as one that brings about a fault. `expected` is its error's code, its abort's reason, or 'success'. */
  async judgeFault(call, expected, tasks = 1) {
    const outcome = await call.then(
      () => 'success',
      (error) => error,
    );
    this.#counted.least += tasks;
    this.#counted.most += tasks;
    const got = outcome.code ?? outcome;
    if (got !== expected && !(got === 'ERR_WORKER_DIED' && this.#excuses.calls-- > 0))
      this.#findings.add('errors wrong', `expected ${expected}, got`, outcome);
  }

  /** For when no call is in flight. */
  judgeMetrics({ queued, running, completed, failed }) {
    const { least, most } = this.#counted;
    if (queued + running > 0 || completed + failed < least || completed + failed > most)
      this.#findings.add('calls miscounted', { queued, running, completed, failed, least, most });
  }

  /** For when all workers have exited. */
  judgeMarks() {
    const { bytes, taken } = this.#marks;
    for (let n = 0; n < taken[0]; n++) {
      const flaw = flawIn(bytes[n]);
      if (flaw !== undefined) this.#findings.add(flaw, `task or worker ${n}`);
    }
  }

  /** Returns whether the task began. If so, its cleanup must have run by now. */
  #settle(task, call) {
    const mark = Atomics.exchange(this.#marks.bytes, task, SETTLED);
    const flaw = flawIn(mark);
    if (flaw !== undefined) this.#findings.add(flaw, describe(call));
    return beginningsIn(mark) > 0;
  }

  #judgeSuccess(call, { heard }) {
    const { orders, transfer, cancellation } = call;
    if (cancellation.isBinding) this.#findings.add('cancellations ignored', describe(call), 'succeeded');
    if (heard !== orders[0].progress) this.#findings.add('progress wrong', describe(call), `heard ${heard}`);
    if (
      orders.some(
        ({ ending, misstep, parting = 'returns' }) =>
          ending === 'throws' || misstep !== undefined || parting !== 'returns',
      )
    )
      this.#findings.add('errors wrong', describe(call), 'succeeded, though its task was to fail');
    if (transfer !== undefined && transfer[0].byteLength > 0)
      this.#findings.add('results wrong', describe(call), 'did not move its input');
  }

  #mayFail(call, { error, read }, hasBegun) {
    const { kind, n, orders, transfer } = call;
    const { code, message } = Object(error);
    const excuses = this.#excuses;
    switch (code) {
      case 'ERR_WORKER_DIED':
        // What is moved counts as begun once it has left for a worker.
        if (!hasBegun && transfer === undefined && excuses.unseen-- <= 0) return false;
        return excuses[isForAll(kind) ? 'broadcasts' : 'calls']-- > 0;
      case 'ERR_CLOSED':
        return this.closing === 'stop' || (this.closing === 'quit' && kind === 'map');
      case 'ERR_QUEUE_FULL':
        return this.#hasMaxQueue && !hasBegun && kind !== 'map' && !isForAll(kind);
    }
    const order = orders.at(kind === 'map' ? read : 0);
    if (order?.misstep === 'throws in a piece' || order?.parting === 'throws')
      return message === failureMessage(n);
    if (order?.misstep !== undefined) return code === 'ERR_INVALID_ARGUMENT' && /disagree/.test(message);
    if (order?.ending !== 'throws' || (kind === 'stream' && read < order.parts)) return false;
    if (order.kernel !== undefined) return message === TRAP_MESSAGE;
    if (!isForAll(kind)) return message === failureMessage(order.n);
    return Array.from({ length: call.tasks }, (_, slot) => failureMessage(n + slot)).includes(message);
  }
}
