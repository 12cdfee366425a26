// The program on the master's thread. It makes the calls, and tells the ledger how each has settled.

import { startMaster } from '../../../src/start.ts';
import { arrayOf, isMarked, marked, showsArray, showsLent } from './values.js';

const resultsOf = ({ call, lease }) => (call.isTeam ? lease.value : [lease.value]);

/** A team's array, or else the last result's bytes. `thread` is the one whose heap has it. */
function partToPass(loan) {
  const { call } = loan;
  const results = resultsOf(loan);
  const { array, bytes, key } = results.at(-1);
  if (call.builds) return { view: array, ...arrayOf(call), thread: call.array.thread };
  const { thread } = call.runs.find(({ rank = 0 }) => rank === results.length - 1);
  return { view: bytes, key, size: call.resultSize, thread };
}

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
    if (lender !== undefined) call.lent = { ...partToPass(lender), from: lender.call };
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
    this.#receiveTeam(call, results);
    const isShared = ({ array }) => array?.buffer === call.array.buffer;
    this.#ledger.check(
      !call.builds || !results.some(isShared),
      `The array of team ${call.id} is not copied.`,
    );
  }

  async borrowParallel(call, input, { signal, timeout }, letGo) {
    const lease = await this.#make(call, 'member', input, { signal, timeout }, letGo);
    this.#receiveTeam(call, lease.value);
    this.leases.push({ call, lease });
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
    for (const loan of this.leases) {
      const { call } = loan;
      const isIntact = (result, rank) =>
        isMarked(result.bytes, `${call.id} ${rank}`, call.resultSize) &&
        showsLent(result, call) &&
        showsArray(result, call);
      this.#ledger.check(resultsOf(loan).every(isIntact), `The lease of call ${call.id} is damaged.`);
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
    if (call.isTeam)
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

  #receiveTeam(call, results) {
    this.#ledger.check(results.length === call.requests.length, `Team ${call.id} has left out a member.`);
    for (const [rank, result] of results.entries()) this.#receive(call, rank, result);
  }

  #receive(call, label, value) {
    const key = `${call.id} ${label}`;
    const isOwn =
      value?.key === key && isMarked(value.bytes, key, call.resultSize) && showsArray(value, call);
    this.#ledger.check(isOwn, `In place of "${key}" came "${value?.key}", or other bytes.`);
    value?.port?.close();
  }
}
