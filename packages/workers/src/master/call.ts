import { CyclepoolError } from '@cyclepool/core';
import { checkKeys, checkType } from '@cyclepool/core/internal';
import type { Message } from '../codec/message.js';
import { BORROW, type CallKind, RUN } from '../protocol/messages.js';
import { type Abortable, checkSignal, unwatchSignal, watchSignal } from './abort-signal.js';
import { Failure } from './failure.js';
import { OpenLease } from './lease.js';
import { checkTimeout, startTimer } from './options.js';

export interface CallOptions {
  /** Aborts the call, which then rejects with the signal's reason once its task has ended. */
  signal?: AbortSignal;
  /** Aborts the call with ERR_TASK_TIMEOUT after this many milliseconds, time in the queue included. */
  timeout?: number;
}

/** Whoever has a call at the moment: a backlog, the queue or a worker. */
export interface CallHolder {
  /** The call was aborted. The holder settles it when nothing can touch its input any more. */
  withdraw(call: Call): void;
}

/** A request from its making to its settling. */
export class Call implements Abortable {
  readonly kind: CallKind;
  readonly task: string;
  /** For a batch, the Batch. */
  readonly input: unknown;
  /** A promise's `resolve`. A batch or a broadcast that fails gives it the Failure. */
  readonly #settle: (outcome: unknown) => void;
  holder: CallHolder | undefined = undefined;
  /** Set once the call is aborted. It then fails with this, whatever its task does. */
  abortion: Failure | undefined = undefined;
  /** Its name and input, from their encoding until they are sent. */
  message: Message | undefined = undefined;
  /** Lets go of the leases that its input shows. */
  unpin: (() => void) | undefined = undefined;
  /** Valid while a worker can see the call. */
  ticket = 0;
  /** How many workers died with it in their hands, before they began it. */
  attempts = 0;
  /** Its neighbours in a CallList. */
  earlier: Call | undefined = undefined;
  later: Call | undefined = undefined;
  #signal: AbortSignal | undefined;
  /** For its timeout and then, once it is aborted, for the killTimeout. */
  #timer: NodeJS.Timeout | undefined;

  constructor(kind: CallKind, task: string, input: unknown, settle: (outcome: never) => void) {
    checkType('The task name', task, 'string');
    this.kind = kind;
    this.task = task;
    this.input = input;
    this.#settle = settle as (outcome: unknown) => void;
  }

  /** Throws if the options are bad, or the signal has fired already. */
  watch(options: CallOptions): void {
    checkKeys('the call options', options, ['signal', 'timeout']);
    const { signal, timeout } = options;
    checkSignal(signal);
    if (timeout !== undefined) checkTimeout('timeout', timeout);
    if (signal?.aborted) throw signal.reason;
    this.#signal = signal;
    if (signal !== undefined) watchSignal(signal, this);
    if (timeout === undefined) return;
    this.setDeadline(timeout, () => {
      const message = `Task "${this.task}" did not end within its timeout of ${timeout} ms. Allow more time, or give it less work.`;
      this.abort(new Failure(new CyclepoolError('ERR_TASK_TIMEOUT', message), 'shared'));
    });
  }

  /** It replaces the last one, and ends with the call. */
  setDeadline(timeout: number, callback: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = startTimer(timeout, callback);
  }

  abort(failure: Failure): void {
    if (this.abortion !== undefined) return;
    this.abortion = failure;
    this.holder?.withdraw(this);
  }

  /** Settles it by its worker's reply: a result, a lease, a batch's load or a Failure. */
  conclude(outcome: unknown): void {
    if (outcome instanceof Failure) {
      this.fail(outcome);
    } else if (this.abortion === undefined) {
      this.#close();
      this.#settle(outcome);
    } else {
      if (outcome instanceof OpenLease) outcome.release();
      this.fail();
    }
  }

  /** The failure may be left out only if the call is aborted. */
  fail(failure?: Failure): void {
    this.#close();
    const cause = this.abortion ?? (failure as Failure);
    this.#settle(this.kind === RUN || this.kind === BORROW ? cause.rejectCall() : cause);
  }

  #close(): void {
    this.holder = undefined;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    if (this.#signal !== undefined) unwatchSignal(this.#signal, this);
    this.unpin?.();
  }
}
