import type { Failure } from '../results/failure.js';
import type { Call, CallHolder } from './call.js';

/** Calls in a line, which it holds. Any of them can leave in constant time. */
export abstract class CallList implements CallHolder {
  size = 0;
  first: Call | undefined = undefined;
  last: Call | undefined = undefined;

  abstract withdraw(call: Call): void;

  push(call: Call): void {
    this.#insert(call, this.last, undefined);
  }

  /** Puts a call back at the front. */
  unshift(call: Call): void {
    this.#insert(call, undefined, this.first);
  }

  remove(call: Call): void {
    this.#link(call.earlier, call.later);
    call.holder = call.earlier = call.later = undefined;
    this.size--;
  }

  newestFirst(): Call[] {
    const calls: Call[] = [];
    for (let call = this.last; call !== undefined; call = call.earlier) calls.push(call);
    return calls;
  }

  #insert(call: Call, earlier: Call | undefined, later: Call | undefined): void {
    call.holder = this;
    this.#link(earlier, call);
    this.#link(call, later);
    this.size++;
  }

  #link(earlier: Call | undefined, later: Call | undefined): void {
    if (earlier === undefined) this.first = later;
    else earlier.later = later;
    if (later === undefined) this.last = earlier;
    else later.earlier = earlier;
  }
}

/** Calls that wait in the master, where no worker can see them. */
export class Backlog extends CallList {
  readonly #onWithdrawal: () => void;

  constructor(onWithdrawal: () => void) {
    super();
    this.#onWithdrawal = onWithdrawal;
  }

  withdraw(call: Call): void {
    this.remove(call);
    call.fail();
    this.#onWithdrawal();
  }

  failAll(failure: Failure): void {
    for (let call = this.first; call !== undefined; call = this.first) {
      this.remove(call);
      call.fail(failure);
    }
  }
}
