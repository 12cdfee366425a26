import type { Call, CallHolder } from './call.js';

/** Calls that wait for a worker, first in, first out. Any of them can leave in constant time. */
export class CallQueue implements CallHolder {
  size = 0;
  #first: Call | undefined;
  #last: Call | undefined;
  readonly #onWithdrawal: (() => void) | undefined;

  constructor(onWithdrawal?: () => void) {
    this.#onWithdrawal = onWithdrawal;
  }

  push(call: Call): void {
    this.#insert(call, this.#last, undefined);
  }

  /** Puts a call back at the front. */
  unshift(call: Call): void {
    this.#insert(call, undefined, this.#first);
  }

  shift(): Call | undefined {
    const call = this.#first;
    if (call !== undefined) this.#remove(call);
    return call;
  }

  withdraw(call: Call): void {
    this.#remove(call);
    call.fail();
    this.#onWithdrawal?.();
  }

  failAll(error: Error): void {
    for (let call = this.shift(); call !== undefined; call = this.shift()) call.fail(error);
  }

  #insert(call: Call, earlier: Call | undefined, later: Call | undefined): void {
    call.holder = this;
    this.#link(earlier, call);
    this.#link(call, later);
    this.size++;
  }

  #remove(call: Call): void {
    this.#link(call.earlier, call.later);
    call.holder = call.earlier = call.later = undefined;
    this.size--;
  }

  #link(earlier: Call | undefined, later: Call | undefined): void {
    if (earlier === undefined) this.#first = later;
    else earlier.later = later;
    if (later === undefined) this.#last = earlier;
    else later.earlier = earlier;
  }
}
