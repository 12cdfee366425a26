import type { Call, CallHolder } from '../dispatch/call.js';

/** A call whose task has ended, but whose output has yet to reach the master. */
export class HeldReply implements CallHolder {
  readonly call: Call;
  readonly #outcome: unknown;
  readonly #killTimeout: number;
  readonly #onGivenUp: () => void;

  constructor(call: Call, outcome: unknown, killTimeout: number, onGivenUp: () => void) {
    this.call = call;
    this.#outcome = outcome;
    this.#killTimeout = killTimeout;
    this.#onGivenUp = onGivenUp;
    call.holder = this;
    if (call.abortion !== undefined) this.withdraw();
  }

  /** Whether it will reject, within the killTimeout. */
  get isAborted(): boolean {
    return this.call.holder === this && this.call.abortion !== undefined;
  }

  /** Something else may be blocking the worker, which is no reason to terminate it, or to wait for ever. */
  withdraw(): void {
    this.call.setDeadline(this.#killTimeout, () => {
      this.settle();
      this.#onGivenUp();
    });
  }

  settle(): void {
    if (this.call.holder === this) this.call.conclude(this.#outcome);
  }
}
