// Makes calls, and checks the values that they give.

import { setTimeout as sleep } from 'node:timers/promises';
import { isPayload } from './payload.js';
import { MANY_PARTS } from './sizes.js';

/** So many leases stay open, across whatever happens, before the oldest is checked again and released. */
const HELD_LEASES = 200;
/** The reader of a long stream falls behind by this, so that its task runs out of credit. */
const LAG_MILLISECONDS = 20;

export function describe({ kind, n, cancellation: { means, moment } }) {
  const how = means === undefined ? 'not cancelled' : `cancelled by ${means}`;
  return `${kind} ${n} (${moment === undefined ? how : `${how}: ${moment}`})`;
}

async function* oneByOne(values) {
  yield* values;
}

export class Caller {
  #master;
  #findings;
  #held = [];

  constructor(master, findings) {
    this.#master = master;
    this.#findings = findings;
  }

  async make(call) {
    const outcome = {
      /** In the end 'resolved', 'rejected' or 'left'. */
      ending: 'pending',
      error: undefined,
      /** How many parts or results its loop got. */
      read: 0,
      /** How many values of progress came. */
      heard: 0,
    };
    const { kind, cancellation } = call;
    try {
      if (kind === 'stream' || kind === 'map') {
        await this.#loop(call, outcome);
      } else {
        this.#accept(
          call,
          await cancellation.around(() => this.#ask(call, outcome), call.orders[0].progress),
        );
        outcome.ending = 'resolved';
      }
    } catch (error) {
      outcome.ending = 'rejected';
      outcome.error = error;
    }
    cancellation.end();
    return outcome;
  }

  /** Checks and releases all but the newest `keep` leases. */
  releaseLeases(keep) {
    for (const { order, lease } of this.#held.splice(0, this.#held.length - keep)) {
      if (!isPayload(lease.value, order.result, order.n))
        this.#findings.add('leases damaged', `borrow ${order.n}`);
      lease.release();
    }
  }

  #options(call, outcome) {
    const { kind, n, transfer, cancellation } = call;
    const { signal, timeout } = cancellation;
    if (call.orders[0].progress === 0)
      return (signal ?? timeout ?? transfer) === undefined ? undefined : { signal, timeout, transfer };
    const onProgress = (value) => {
      if (value[0] !== n || value[1] !== outcome.heard++ || outcome.ending !== 'pending')
        this.#findings.add('progress wrong', describe(call), value);
      if (kind !== 'stream') cancellation.onStep();
    };
    return { signal, timeout, transfer, onProgress };
  }

  #ask(call, outcome) {
    const { kind, inputs, cancellation } = call;
    if (kind === 'run') return this.#master.run('work', inputs[0], this.#options(call, outcome));
    if (kind === 'borrow') return this.#master.borrow('work', inputs[0], this.#options(call, outcome));
    const { signal, timeout } = cancellation;
    if (kind === 'parallel') return this.#master.parallel('workInTeam', inputs[0], { signal, timeout });
    return this.#master.broadcast('workInSlot', inputs[0], { signal, timeout });
  }

  #accept(call, value) {
    const { kind, n, orders } = call;
    if (kind === 'run') {
      this.#check(call, value, orders[0], n);
    } else if (kind === 'borrow') {
      const lease = value;
      if (this.#check(call, lease.value, orders[0], n)) this.#held.push({ order: orders[0], lease });
      else lease.release();
      this.releaseLeases(HELD_LEASES);
    } else {
      const results = value;
      for (let slot = 0; slot < Math.max(call.tasks, results.length); slot++)
        this.#check(call, results[slot], orders[0], n + slot);
    }
  }

  async #loop(call, outcome) {
    const { n, orders, inputs, cancellation } = call;
    const isMap = call.kind === 'map';
    const length = isMap ? orders.length : orders[0].parts;
    const iterator = isMap
      ? this.#master.map('work', n % 4 === 0 ? oneByOne(inputs) : inputs, { signal: cancellation.signal })
      : this.#master.stream('parts', inputs[0], this.#options(call, outcome));
    let leaving;
    /** Whether the last read began after the cancellation. */
    let isLate = false;
    const read = () => {
      isLate = cancellation.isIssued;
      return iterator.next();
    };
    const leave = () => {
      leaving = iterator.return?.();
    };

    for (let step = await cancellation.around(read, length, leave); !step.done; step = await read()) {
      const i = outcome.read++;
      if (isLate) this.#findings.add('cancellations ignored', describe(call), 'gave a further value');
      if (i >= length) this.#findings.add('results wrong', describe(call), 'gave too many');
      else if (isMap) this.#check(call, step.value, orders[i], n + i);
      else this.#check(call, step.value, orders[0], n, i);
      cancellation.onStep();
      if (i === 0 && length >= MANY_PARTS[0]) await sleep(LAG_MILLISECONDS);
    }
    outcome.ending = leaving === undefined ? 'resolved' : 'left';
    if (leaving !== undefined) await leaving;
    else if (isLate) this.#findings.add('cancellations ignored', describe(call), 'ended with no error');
    else if (outcome.read < length) this.#findings.add('results wrong', describe(call), 'ended early');
  }

  #check(call, value, { result }, n, part = 0) {
    if (isPayload(value, result, n, part)) return true;
    const shown = typeof value === 'string' ? value.slice(0, 40) : String(value).slice(0, 40);
    this.#findings.add('results wrong', describe(call), `gave "${shown}" for`, result);
    return false;
  }
}
