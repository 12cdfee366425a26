// The program on the master's thread. It makes the calls, and tells the ledger how each has settled.

import { startMaster } from '../../../src/start.ts';
import { isMarked, marked, showsLent } from './values.js';

export class User {
  master = undefined;
  /** What it has borrowed, and not released. */
  leases = [];
  #thread;
  #ledger;

  constructor(thread) {
    this.#thread = thread;
    this.#ledger = thread.world.ledger;
  }

  async start(options) {
    this.master = await startMaster({ ...options, modules: ['file:///module'], onEvent() {} });
  }

  async reload(workers) {
    const settle = this.#ledger.addReload(workers);
    const error = await this.master.reload({ workers }).catch((thrown) => thrown);
    settle(error);
  }

  async end(how) {
    const settle = this.#ledger.addPromise(how);
    this.#ledger.noteEnd(how);
    await this.master[how]();
    this.#ledger.check(this.#ledger.hasMasterExited, `A ${how} has ended before the master.`);
    settle();
  }

  /** What a listener for `beforeExit` does that awaits something of its own. */
  linger({ delay, ...command }, onDone) {
    setTimeout(() => {
      void this.call(command);
      onDone();
    }, delay);
  }

  async call(command) {
    const ledger = this.#ledger;
    const call = ledger.addCall(command);
    const controller = new AbortController();
    call.abortNow = () => {
      ledger.noteAbort(call);
      controller.abort(`aborted ${call.id}`);
    };
    if (call.abort === 'before') call.abortNow();
    const lender = call.isPassedLease ? this.leases.at(-1) : undefined;
    if (lender !== undefined) call.lent = { view: lender.lease.value.bytes, from: lender.call };
    const input = this.#inputFor(call, 0);
    const options = this.#optionsFor(call, input, controller.signal);
    const settling = this[call.command](call, input, options, () => this.#releaseOf(lender));
    if (call.abort === 'at once') call.abortNow();
    else if (typeof call.abort === 'number') this.#thread.world.after(call.abort, call.abortNow);
    try {
      await settling;
      ledger.resolve(call);
    } catch (error) {
      ledger.reject(call, error);
    }
    // A call that never cloned its input leaves the port with its caller.
    if (input.port?.hasMoved === false) input.port.close();
    if (call.isFollowed) void this.call({ ...command, isFollowed: false, isRepeat: true, abort: undefined });
  }

  // Each of these calls `letGo` as soon as the manual allows the release of the lease that its input shows.

  async run(call, input, options, letGo) {
    this.#receive(call, 0, await this.#make(call, 'work', input, options, letGo));
  }

  async borrow(call, input, options, letGo) {
    const lease = await this.#make(call, 'work', input, options, letGo);
    this.#receive(call, 0, lease.value);
    this.leases.push({ call, lease });
  }

  async broadcast(call, input, { signal, timeout }, letGo) {
    const results = await this.#make(call, 'work', input, { signal, timeout }, letGo);
    for (const [slot, result] of results.entries()) {
      const isDue = call.requests.some((request) => request.slot === slot);
      if (isDue || slot in results) this.#receive(call, slot, result);
    }
  }

  async parallel(call, input, { signal, timeout }, letGo) {
    const results = await this.#make(call, 'member', input, { signal, timeout }, letGo);
    this.#ledger.check(results.length === call.requests.length, `Team ${call.id} has left out a member.`);
    for (const [rank, result] of results.entries()) this.#receive(call, rank, result);
  }

  stream(call, input, options, letGo) {
    const parts = this.master.stream('parts', input, options);
    letGo();
    return this.#ledger.admit(call, () => this.#read(call, parts));
  }

  map(call, _, { signal }, letGo) {
    const results = this.master.map(`map ${call.id}`, this.#inputsFor(call, letGo), { signal });
    return this.#ledger.admit(call, () => this.#read(call, results));
  }

  release(index) {
    this.#releaseOf(this.leases[index % this.leases.length]);
  }

  checkLeases() {
    for (const { call, lease } of this.leases) {
      const isIntact = isMarked(lease.value.bytes, `${call.id} 0`, call.resultSize);
      this.#ledger.check(
        isIntact && showsLent(lease.value, call),
        `The lease of call ${call.id} is damaged.`,
      );
    }
  }

  #make(call, task, input, options, letGo) {
    const settling = this.#ledger.admit(call, () => this.master[call.command](task, input, options));
    letGo();
    return settling;
  }

  #releaseOf(loan) {
    if (loan === undefined) return;
    this.checkLeases();
    this.leases.splice(this.leases.indexOf(loan), 1);
    this.#ledger.noteRelease(loan.call);
    loan.lease.release();
  }

  /** Only the first shows the lease. */
  *#inputsFor(call, letGo) {
    for (let item = 0; item < call.count; item++) {
      this.#ledger.noteInput(call);
      yield this.#inputFor(call, item);
      if (item === 0) letGo();
    }
  }

  async #read(call, values) {
    for await (const value of values) {
      this.#receive(call, call.valuesRead++, value);
      call.readAt = this.#thread.scheduler.now;
      if (call.reader === 'leaves') {
        this.#ledger.noteAbort(call);
        call.hasLeft = true;
        return;
      }
      if (call.reader === 'pauses' && !call.isOpen) {
        call.isPaused = true;
        await new Promise((resolve) => call.onOpen.push(() => this.#thread.post('gates', resolve)));
        call.isPaused = false;
      }
    }
    const { id, count, valuesRead } = call;
    this.#ledger.check(valuesRead === count, `Call ${id} gave ${valuesRead} of ${count} values.`);
  }

  #inputFor(call, item) {
    const { id, command, isForAll, inputSize, moves, lent } = call;
    const input = { id, item, bytes: marked(new Uint8Array(inputSize), id) };
    // A team takes no private view. A shared one needs a parcel.
    if (command === 'parallel')
      input.bytes = marked(
        inputSize > 150 ? new Uint8Array(new SharedArrayBuffer(inputSize)) : Array(inputSize),
        id,
      );
    const mayMove = command !== 'map' && !isForAll;
    if (mayMove && moves === 'port') input.port = call.port = this.#thread.world.ports.open(this.#thread);
    if (lent !== undefined && item === 0) input.lent = lent.view;
    return input;
  }

  #optionsFor(call, input, signal) {
    const transfer = { nothing: undefined, buffer: [input.bytes.buffer], port: [input.port] }[call.moves];
    const onProgress = (value) => {
      this.#ledger.check(call.isPending, `Call ${call.id} had progress after it had settled.`);
      this.#receive(call, `progress ${call.progressHeard++}`, value);
    };
    return {
      signal,
      timeout: call.timeout,
      transfer,
      onProgress: call.progress > 0 ? onProgress : undefined,
    };
  }

  #receive(call, label, value) {
    const key = `${call.id} ${label}`;
    const isOwn = value?.key === key && isMarked(value.bytes, key, call.resultSize);
    this.#ledger.check(isOwn, `In place of "${key}" came "${value?.key}", or other bytes.`);
    value?.port?.close();
  }
}
