// The program on the master's thread. It makes the calls, and tells the ledger how each has settled.

import { startMaster } from '../../../src/start.ts';
import { isMarked, marked } from './values.js';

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
    const onEvent = (event) => this.#ledger.noteEvent(event);
    this.master = await startMaster({ ...options, modules: ['file:///module'], onEvent });
  }

  async reload(workers) {
    const settle = this.#ledger.addPromise('reload');
    await this.master.reload({ workers }).catch(() => {});
    settle();
  }

  async end(how) {
    const settle = this.#ledger.addPromise(how);
    this.#ledger.noteEnd(how);
    await this.master[how]();
    settle();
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
    const input = this.#inputFor(call, 0);
    const settling = this[call.command](call, input, this.#optionsFor(call, input, controller.signal));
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
    if (call.isFollowed) void this.call({ ...command, isFollowed: false, abort: undefined });
  }

  async run(call, input, options) {
    this.#receive(call, 0, await this.master.run('work', input, options));
  }

  async borrow(call, input, options) {
    const lease = await this.master.borrow('work', input, options);
    this.#receive(call, 0, lease.value);
    this.leases.push({ call, lease });
  }

  async broadcast(call, input, { signal, timeout }) {
    const results = await this.master.broadcast('work', input, { signal, timeout });
    for (const [slot, result] of results.entries()) {
      if (slot in results) this.#receive(call, slot, result);
      else this.#ledger.check(this.#ledger.hasGivenUp, `Broadcast ${call.id} has left out slot ${slot}.`);
    }
  }

  async parallel(call, input, { signal, timeout }) {
    const results = await this.master.parallel('member', input, { signal, timeout });
    this.#ledger.check(results.length === call.teamSize, `Team ${call.id} has left out a member.`);
    for (const [rank, result] of results.entries()) this.#receive(call, rank, result);
  }

  stream(call, input, options) {
    return this.#read(call, this.master.stream('parts', input, options));
  }

  map(call, _, { signal }) {
    const inputs = Array.from({ length: call.count }, (_, item) => this.#inputFor(call, item));
    return this.#read(call, this.master.map(`map ${this.#ledger.maps.push(call) - 1}`, inputs, { signal }));
  }

  release(index) {
    if (this.leases.length === 0) return;
    this.checkLeases();
    this.leases.splice(index % this.leases.length, 1)[0].lease.release();
  }

  checkLeases() {
    for (const { call, lease } of this.leases) {
      const isIntact = isMarked(lease.value.bytes, `${call.id} 0`, call.resultSize);
      this.#ledger.check(isIntact, `The lease of call ${call.id} is damaged.`);
    }
  }

  async #read(call, values) {
    let count = 0;
    for await (const value of values) {
      this.#receive(call, count++, value);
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
    this.#ledger.check(count === call.count, `Call ${call.id} gave ${count} of ${call.count} values.`);
  }

  #inputFor({ id, command, isForAll, inputSize, moves }, item) {
    const input = { id, item, bytes: marked(new Uint8Array(inputSize), id) };
    // A team takes no private view. A shared one needs a parcel.
    if (command === 'parallel')
      input.bytes = marked(
        inputSize > 150 ? new Uint8Array(new SharedArrayBuffer(inputSize)) : Array(inputSize),
        id,
      );
    const mayMove = command !== 'map' && !isForAll;
    if (mayMove && moves === 'port') input.port = this.#thread.world.ports.open(this.#thread);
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
