import { CyclepoolError } from '@cyclepool/core';
import { clock } from '../../builtins.js';
import type { Message } from '../../codec/message.js';
import {
  BATCH,
  BORROW,
  type CallKind,
  ON_DEMAND,
  RUN,
  STREAM,
  WITH_PROGRESS,
} from '../../protocol/messages.js';
import type { Meter } from '../metrics/meter.js';
import { startTimer } from '../options.js';
import { Failure, LoopLeft } from '../results/failure.js';
import { OpenLease } from '../results/lease.js';
import type { Parts } from '../results/parts.js';
import { Progress } from '../results/progress.js';
import { type Abortable, unwatchSignal, watchSignal } from './abort-signal.js';
import type { CallOptions } from './call-options.js';

/** What few calls have. It is kept apart, because a million may be queued. */
interface Extras {
  readonly signal: AbortSignal | undefined;
  readonly transfer: readonly object[] | undefined;
  readonly progress: Progress | undefined;
  readonly parts: Parts | undefined;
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
  /** A promise's `resolve`. A batch, a stream or a broadcast that fails gives it the Failure. */
  readonly #settle: (outcome: unknown) => void;
  readonly #meter: Meter;
  readonly madeAt: number = clock.now();
  extras: Extras | undefined = undefined;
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
  /** For its timeout and then, once it is aborted, for the killTimeout. */
  #timer: NodeJS.Timeout | undefined;

  constructor(kind: CallKind, task: string, input: unknown, settle: (outcome: never) => void, meter: Meter) {
    this.kind = kind;
    this.task = task;
    this.input = input;
    this.#settle = settle as (outcome: unknown) => void;
    this.#meter = meter;
  }

  /** Its kind, with the flags that its record has. */
  get order(): number {
    const { kind, extras } = this;
    if (extras === undefined) return kind;
    // What is moved can be sent only once, so it leaves only for a worker that is about to begin.
    return (
      kind |
      (extras.transfer === undefined ? 0 : ON_DEMAND) |
      (extras.progress === undefined ? 0 : WITH_PROGRESS)
    );
  }

  /** For options that have been checked. Throws if the signal has fired already. */
  apply({ signal, timeout, transfer, onProgress }: CallOptions, parts?: Parts): void {
    if (signal?.aborted) throw signal.reason;
    this.extras = {
      signal,
      transfer: transfer?.length ? [...transfer] : undefined,
      progress: onProgress && new Progress(onProgress),
      parts,
    };
    if (signal !== undefined) watchSignal(signal, this);
    if (timeout === undefined) return;
    this.setDeadline(timeout, () => {
      const message = `Task "${this.task}" did not end within its timeout of ${timeout} ms. Allow more time, or give it less work.`;
      this.abort(new Failure(new CyclepoolError('ERR_TASK_TIMEOUT', message), 'shared'));
    });
  }

  /** For one that is being sent. */
  takeMessage(): Message {
    const message = this.message as Message;
    this.message = undefined;
    return message;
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
      // A batch's items have been counted.
      if (this.kind !== BATCH) this.#meter.completed++;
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
    if (!(cause instanceof LoopLeft)) this.#meter.failed++;
    else if (this.kind === STREAM) this.#meter.completed++;
    this.#settle(this.kind === RUN || this.kind === BORROW ? cause.rejectCall() : cause);
  }

  #close(): void {
    this.holder = undefined;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    if (this.extras?.signal !== undefined) unwatchSignal(this.extras.signal, this);
    this.message?.clear();
    this.unpin?.();
  }
}
