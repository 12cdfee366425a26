import type { Failure } from '../results/failure.js';
import type { Call, CallHolder } from './call.js';

/** Calls that wait in the master, oldest first, where no worker can see them. Any of them can leave in constant time. */
export class Backlog implements CallHolder {
  size = 0;
  first: Call | undefined = undefined;
  #last: Call | undefined = undefined;
  readonly #onWithdrawal: () => void;

  constructor(onWithdrawal: () => void) {
    this.#onWithdrawal = onWithdrawal;
  }

  push(call: Call): void {
    this.#insert(call, this.#last, undefined);
  }

  /** Puts a call that had left back in its place. For several, the newest should come first. */
  putBack(call: Call): void {
    let later = this.first;
    while (later !== undefined && later.madeAt < call.madeAt) later = later.later;
    this.#insert(call, later === undefined ? this.#last : later.earlier, later);
  }

  remove(call: Call): void {
    this.#link(call.earlier, call.later);
    call.holder = call.earlier = call.later = undefined;
    this.size--;
  }

  withdraw(call: Call): void {
    call.fail();
    this.#onWithdrawal();
  }

  failAll(failure: Failure): void {
    while (this.first !== undefined) this.first.fail(failure);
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
    if (later === undefined) this.#last = earlier;
    else later.earlier = earlier;
  }
}
