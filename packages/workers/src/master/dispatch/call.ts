import { CyclepoolError } from '@cyclepool/core';
import { discard } from '../../codec/discard.js';
import type { Message } from '../../codec/message.js';
import type { Passports } from '../../codec/passports.js';
import {
  BATCH,
  BORROW,
  BROADCAST,
  type CallKind,
  FOR_LEASE,
  IN_TEAM,
  RUN,
  STREAM,
  WITH_PROGRESS,
} from '../../protocol/messages.js';
import { type Cancel, clock, nextTurn } from '../../real-time.js';
import { OpenLease } from '../memory/lease.js';
import { type Owner, type Pins, unpinAll } from '../memory/owners.js';
import type { Meter } from '../metrics/meter.js';
import { Failure, LoopLeft } from '../results/failure.js';
import { Progress } from '../results/progress.js';
import { startTimer } from '../timers.js';
import { type Abortable, unwatchSignal, watchSignal } from './abort-signal.js';
import type { CallOptions } from './call-options.js';

/** Takes a stream's parts. */
export interface Receiver {
  /** Whether its reader waits for the next part. */
  readonly isAwaited: boolean;
  /** A part, or the Failure to read it. `cost` is what it took of the task's credit. */
  receive(outcome: unknown, cost: number): void;
}

/** See team-call.ts. */
interface TeamOfCall {
  readonly lends: boolean;
  readonly members: readonly Call[];
  fail(member: Call, failure: Failure): void;
  hold(owner: Owner): void;
}

/** A stream brings the passports that were kept for its input. */
export type CallSettings = CallOptions & { readonly passports?: Passports };

/** What few calls have. It is kept apart, because a million may be queued. */
interface Extras {
  readonly signal: AbortSignal | undefined;
  readonly transfer: readonly object[] | undefined;
  readonly passports: Passports | undefined;
  readonly progress: Progress | undefined;
  readonly receiver: Receiver | undefined;
  readonly team: TeamOfCall | undefined;
  /** Whether its abort, if any, sets `abortTimeout` running. */
  isUrgent: boolean;
  /** Set if its timeout has fired while its reply was waiting to be read. */
  timeout: { endsAt: number; failure: Failure } | undefined;
}

/** Whoever has a call at the moment: a backlog, the queue or a worker's link. */
export interface CallHolder {
  /** The call was aborted. The holder settles it when nothing can touch its input any more. */
  withdraw(call: Call): void;
  remove(call: Call): void;
  hasBegun?(call: Call): boolean;
  /** Whether its task has ended, and the master has yet to read that. */
  isReplyWaiting?(call: Call): boolean;
  addCredit?(call: Call, credit: number): void;
}

/** A request from its making to its settling. */
export class Call implements Abortable {
  readonly kind: CallKind;
  readonly task: string;
  /** For a batch, the Batch. */
  readonly input: unknown;
  /** A promise's `resolve`, until it is called. A batch, a stream or a broadcast that fails gives it the Failure. */
  private settle: ((outcome: unknown) => void) | undefined;
  private readonly meter: Meter;
  readonly madeAt: number = clock.now();
  extras: Extras | undefined = undefined;
  holder: CallHolder | undefined = undefined;
  /** Set once the call is aborted. It then fails with this, whatever its task does. */
  abortion: Failure | undefined = undefined;
  /** Its name and input, from their encoding until they are in the queue, or no other worker can need them. */
  message: Message | undefined = undefined;
  /** For the memory that its input shows. */
  pins: Pins | undefined = undefined;
  /** Valid while a worker can see the call. */
  ticket = 0;
  /** How many workers died with it in their hands, before they began it. */
  deaths = 0;
  /** How often it was taken back from a worker that had claimed it. */
  revocations = 0;
  /** Its neighbours in a backlog. */
  earlier: Call | undefined = undefined;
  later: Call | undefined = undefined;
  /** For its timeout and then, once it is aborted, for the abortTimeout. */
  private cancelTimer: Cancel | undefined;

  constructor(
    kind: CallKind,
    task: string,
    input: unknown,
    settle: ((outcome: never) => void) | undefined,
    meter: Meter,
  ) {
    this.kind = kind;
    this.task = task;
    this.input = input;
    this.settle = settle as (outcome: unknown) => void;
    this.meter = meter;
  }

  /** A settled call keeps its ticket for as long as a worker may still answer for it. */
  get isSettled(): boolean {
    return this.settle === undefined;
  }

  /** Whether it is aborted, and its task has only `abortTimeout` to end. */
  get isUrgent(): boolean {
    return this.abortion !== undefined && this.extras?.isUrgent !== false;
  }

  /** The KIND of its record. */
  get recordKind(): number {
    const { kind, extras } = this;
    if (extras === undefined) return kind;
    const { progress, team } = extras;
    return kind | (progress ? WITH_PROGRESS : 0) | (team ? IN_TEAM : 0) | (team?.lends ? FOR_LEASE : 0);
  }

  /** Whether its result is a lease. */
  get lends(): boolean {
    return this.kind === BORROW || this.extras?.team?.lends === true;
  }

  /** For options that have been checked. Throws if the signal has fired already. */
  apply(
    { signal, timeout, transfer, onProgress, passports }: CallSettings,
    receiver?: Receiver,
    team?: TeamOfCall,
  ): void {
    if (signal?.aborted) throw signal.reason;
    const extras: Extras = {
      passports,
      signal,
      transfer: transfer?.length ? [...transfer] : undefined,
      progress: onProgress && new Progress(onProgress),
      receiver,
      team,
      isUrgent: true,
      timeout: undefined,
    };
    this.extras = extras;
    if (signal !== undefined) watchSignal(signal, this);
    if (timeout === undefined) return;
    this.setTimer(timeout, () => {
      const message = this.holder?.hasBegun?.(this)
        ? `Task "${this.task}" did not end within its timeout of ${timeout} ms, which includes its wait for a worker. Allow more time, or give it less work.`
        : `Task "${this.task}" did not begin within its timeout of ${timeout} ms, because no worker was free for it. Allow more time, make fewer calls at once, or raise workers or concurrency.`;
      const failure = new Failure(new CyclepoolError('ERR_TASK_TIMEOUT', message), 'shared');
      extras.timeout = { endsAt: this.madeAt + timeout, failure };
      // If the master was blocked, the task may have ended in time. Its reply will tell.
      const expire = (): unknown =>
        this.holder?.isReplyWaiting?.(this) ? nextTurn(expire) : this.abort(failure);
      expire();
    });
  }

  /** A call that is settled from the start, to keep this one's ticket when this one goes back to the backlog. */
  placeholder(): Call {
    return Object.assign(new Call(this.kind, this.task, undefined, undefined, this.meter), {
      ticket: this.ticket,
    });
  }

  /** It replaces the last one, and ends with the call. */
  setTimer(timeout: number, callback: () => void): void {
    this.cancelTimer?.();
    this.cancelTimer = startTimer(timeout, callback);
  }

  /** Unless it `isUrgent`, its task may take as long as it needs to end. An urgent abort may follow. */
  abort(failure: Failure, isUrgent = true): void {
    const { extras } = this;
    if (this.isSettled || this.isUrgent) return;
    this.abortion ??= failure;
    if (extras !== undefined) extras.isUrgent = isUrgent;
    extras?.team?.fail(this, failure);
    this.holder?.withdraw(this);
  }

  /** For its worker's last reply. A batch has several tasks. */
  noteEnd(beganAt: number, endedAt: number, tasks: number): void {
    this.meter.noteTimes(this.madeAt, Math.max(beganAt, this.madeAt), endedAt, tasks);
    const timeout = this.extras?.timeout;
    if (timeout !== undefined && endedAt > timeout.endsAt) this.abort(timeout.failure);
  }

  /** Settles it by its worker's reply: a result, a lease, a batch's load or a Failure. */
  conclude(outcome: unknown): void {
    if (outcome instanceof Failure) {
      this.fail(outcome);
    } else if (this.abortion === undefined && !this.isSettled) {
      // A batch's items have been counted.
      if (this.kind !== BATCH) this.meter.completed++;
      this.close(outcome);
    } else {
      dropOutcome(outcome);
      this.fail();
    }
  }

  /** The failure may be left out only if the call is aborted. */
  fail(failure?: Failure): void {
    if (this.isSettled) return;
    const cause = this.abortion ?? (failure as Failure);
    this.extras?.team?.fail(this, cause);
    if (!(cause instanceof LoopLeft)) this.meter.failed++;
    else if (this.kind === STREAM) this.meter.completed++;
    this.close(this.kind === RUN || this.kind === BORROW ? cause.rejectCall() : cause);
  }

  private close(outcome: unknown): void {
    const settle = this.settle;
    this.settle = undefined;
    this.holder?.remove(this);
    this.cancelTimer?.();
    // A broadcast's message is that of all its calls.
    if (this.kind !== BROADCAST) this.message?.clear();
    this.message = undefined;
    unpinAll(this.pins);
    settle?.(outcome);
    if (this.extras?.signal !== undefined) unwatchSignal(this.extras.signal, this);
  }
}

/** For a result or a lease that nobody will get. */
export function dropOutcome(outcome: unknown): void {
  discard(outcome instanceof OpenLease ? outcome.value : outcome);
  if (outcome instanceof OpenLease) outcome.release();
}
