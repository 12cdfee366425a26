// Makes calls, and checks the values that they give.

import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { isResult } from './order.js';
import { needsPool } from './payload.js';
import { MANY_PARTS } from './sizes.js';
import { isTeam } from './tally.js';
import { isShared, viewsIn } from './views.js';

/** The reader of a long stream falls behind by this, so that its task runs out of credit. */
const LAG_MILLISECONDS = 20;

export function describe({ kind, n, handover, cancellation: { means, moment } }) {
  const how = means === undefined ? 'not cancelled' : `cancelled by ${means}`;
  return `${kind} ${n}${handover === undefined ? '' : ', with leases'} (${moment === undefined ? how : `${how}: ${moment}`})`;
}

async function* oneByOne(values) {
  yield* values;
}

/** A map asks for a further input only once it has read the last one. */
function* handingOver({ inputs, handover }) {
  for (const input of inputs) {
    yield input;
    if (input.passed !== undefined) handover.complete();
  }
}

export class Caller {
  #master;
  #findings;
  #shelf;
  #copier;

  constructor(master, findings, shelf, copier) {
    this.#master = master;
    this.#findings = findings;
    this.#shelf = shelf;
    this.#copier = copier;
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
    call.handover?.end();
    call.pool?.destroy();
    return outcome;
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
    const promise = this.#submit(call, outcome);
    call.handover?.complete();
    return promise;
  }

  #submit(call, outcome) {
    const { kind, inputs, cancellation } = call;
    if (kind === 'run') return this.#master.run('work', inputs[0], this.#options(call, outcome));
    if (kind === 'borrow') return this.#master.borrow('work', inputs[0], this.#options(call, outcome));
    const { signal, timeout } = cancellation;
    if (isTeam(kind)) return this.#master[kind]('workInTeam', inputs[0], { signal, timeout });
    return this.#master.broadcast('workInSlot', inputs[0], { signal, timeout });
  }

  #accept(call, value) {
    const { kind, n, orders } = call;
    if (kind === 'run') {
      this.#check(call, value, orders[0], n);
    } else if (kind === 'borrow') {
      this.#keep(call, value);
    } else if (kind === 'borrowParallel') {
      this.#keepTeam(call, value);
    } else {
      this.#checkAll(call, value);
    }
  }

  #checkAll(call, results) {
    const { kind, n, tasks } = call;
    const [order] = call.orders;
    let isRight = true;
    for (let slot = 0; slot < Math.max(tasks, results.length); slot++)
      isRight = this.#check(call, results[slot], order, n + slot) && isRight;
    // A team's arrays end with its call.
    const isInHeap = order.result.form === 'words' || needsPool(order.result);
    const mustCopy = kind === 'parallel' && isInHeap && order.passed === undefined;
    if (mustCopy && viewsIn(results).some(isShared))
      this.#findings.add('results wrong', describe(call), 'is no copy');
    return isRight;
  }

  #keepTeam(call, lease) {
    const { n, handover } = call;
    const [order] = call.orders;
    const isIntact = (results) => results.every((result, rank) => isResult(result, order, n + rank));
    if (!this.#checkAll(call, lease.value)) lease.release();
    else if (!this.#copy(call, lease))
      this.#shelf.keep(lease, `team ${n}`, handover?.links ?? 0, isIntact, true);
  }

  #keep(call, lease) {
    const {
      n,
      orders: [order],
      handover,
    } = call;
    if (!this.#check(call, lease.value, order, n)) lease.release();
    else if (!this.#copy(call, lease))
      this.#shelf.keep(lease, `borrow ${n}`, handover?.links ?? 0, (value) => isResult(value, order, n));
  }

  /** Has some leases of tables and structs give way to copies. Says whether this one did. */
  #copy(call, lease) {
    const [{ n, result, passed }] = call.orders;
    const isChosen = (needsPool(result) || result.form === 'tree') && passed === undefined && n % 5 < 2;
    return isChosen && this.#copier.replace(lease, viewsIn(lease.value), result.form, describe(call));
  }

  async #loop(call, outcome) {
    const { n, orders, handover, cancellation } = call;
    const isMap = call.kind === 'map';
    const inputs = isMap && handover !== undefined ? handingOver(call) : call.inputs;
    const length = isMap ? orders.length : orders[0].parts;
    const iterator = isMap
      ? this.#master.map('work', n % 4 === 0 ? oneByOne(inputs) : inputs, { signal: cancellation.signal })
      : this.#master.stream('parts', inputs[0], this.#options(call, outcome));
    if (!isMap) handover?.complete();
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

  #check(call, value, order, n, part = 0) {
    if (isResult(value, order, n, part)) {
      if (order.result.form === 'table') this.#copier.merge(value.payload ?? value, describe(call));
      return true;
    }
    const shown = inspect(value?.payload ?? value).slice(0, 80);
    this.#findings.add('results wrong', describe(call), `gave ${shown} for`, order.result);
    return false;
  }
}
