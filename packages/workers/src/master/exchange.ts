import {
  ABORTED_CALL,
  BOARD_WORDS,
  REPLIES_SEEN,
  type Reply,
  type Request,
  STARTED_BROADCAST,
  STARTED_CALL,
  STOPPING,
} from '../protocol/messages.js';
import { notCloneable, parcelOfThrown } from '../protocol/packer.js';
import { applyPatches } from '../protocol/parcel.js';
import type { Call, CallHolder } from './call.js';
import type { Leases } from './lease.js';
import { startTimer } from './options.js';
import type { Thread } from './thread.js';

/** A call that several workers in a row die of receiving is not passed on for ever. */
const MAX_ATTEMPTS = 5;

export interface ExchangeListener {
  /** A call has settled. If `spent`, the worker has passed a limit. */
  onSettled(spent: boolean): void;
  /** An aborted call has outlasted `killTimeout`. */
  onStuck(call: Call): void;
}

/** The calls that one worker has: at most one ordinary call, and any number of broadcasts. */
export class Exchange implements CallHolder {
  readonly board: Int32Array = new Int32Array(new SharedArrayBuffer(BOARD_WORDS * 4));
  /** How many tasks the worker has run. */
  tasks = 0;
  readonly #thread: Thread;
  readonly #leases: Leases;
  readonly #killTimeout: number;
  readonly #listener: ExchangeListener;
  #call: Call | undefined;
  readonly #broadcasts = new Set<Call>();
  readonly #killTimers = new Map<Call, NodeJS.Timeout | undefined>();
  #lastId = 0;

  constructor(thread: Thread, leases: Leases, killTimeout: number, listener: ExchangeListener) {
    this.#thread = thread;
    this.#leases = leases;
    this.#killTimeout = killTimeout;
    this.#listener = listener;
  }

  get hasRoom(): boolean {
    return this.#call === undefined;
  }

  get isEmpty(): boolean {
    return this.#call === undefined && this.#broadcasts.size === 0;
  }

  /** Whether the worker ever began a call. */
  get wasUsed(): boolean {
    return Atomics.load(this.board, STARTED_CALL) !== 0 || Atomics.load(this.board, STARTED_BROADCAST) !== 0;
  }

  send(call: Call): void {
    // The board holds the low 32 bits of an id, and 0 means none.
    this.#lastId += ((this.#lastId + 1) | 0) === 0 ? 2 : 1;
    call.id = this.#lastId;
    call.holder = this;
    call.attempts++;
    const { id, task, input, mode } = call;
    const request: Request = { id, task, input };
    if (mode === 'borrow' || mode === 'batch') request.mode = mode;
    const released = this.#leases.takeAlong();
    if (released !== undefined) request.released = released;

    if (mode === 'broadcast') this.#broadcasts.add(call);
    else this.#call = call;
    (mode === 'broadcast' ? this.#thread.control.broadcast(request) : this.#thread.call(request)).then(
      (reply) => {
        if (released !== undefined) this.#leases.confirm(released);
        this.#answer(call, reply);
      },
      (cause) => {
        if (!this.#thread.alive || !this.#remove(call)) return;
        this.#leases.flushSoon();
        call.fail(notCloneable(`The input of task "${task}"`, cause));
        this.#listener.onSettled(false);
      },
    );
  }

  withdraw(call: Call): void {
    // Only a stop aborts a broadcast, and a stop aborts everything.
    const id = call === this.#call ? call.id : undefined;
    if (id === undefined) Atomics.store(this.board, STOPPING, 1);
    else Atomics.store(this.board, ABORTED_CALL, id);
    void this.#thread.control.abort(id, parcelOfThrown(call.abortion?.reason));
    this.#killTimers.set(
      call,
      startTimer(this.#killTimeout, () => this.#listener.onStuck(call)),
    );
  }

  abortAll(reason: Error): void {
    for (const call of this.#all()) call.abort(reason);
  }

  /** After the thread's exit: fails the calls that it began, and returns the others. `isTold` if one got `error`. */
  wreck(error: Error): { isTold: boolean; unbegun: Call[] } {
    const calls = this.#all();
    const unbegun = calls.filter((call) => {
      const started = Atomics.load(this.board, call.mode === 'broadcast' ? STARTED_BROADCAST : STARTED_CALL);
      return ((call.id - started) | 0) > 0 && call.abortion === undefined && call.attempts < MAX_ATTEMPTS;
    });
    for (const call of calls) {
      this.#remove(call);
      if (!unbegun.includes(call)) call.fail(error);
    }
    return { isTold: calls.some((call) => call.abortion === undefined && !unbegun.includes(call)), unbegun };
  }

  #all(): Call[] {
    return this.#call === undefined ? [...this.#broadcasts] : [this.#call, ...this.#broadcasts];
  }

  #remove(call: Call): boolean {
    if (call.abortion !== undefined) {
      clearTimeout(this.#killTimers.get(call));
      this.#killTimers.delete(call);
      Atomics.compareExchange(this.board, ABORTED_CALL, call.id, 0);
    }
    if (call !== this.#call) return this.#broadcasts.delete(call);
    this.#call = undefined;
    return true;
  }

  #answer(call: Call, reply: Reply): void {
    Atomics.add(this.board, REPLIES_SEEN, 1);
    if (!this.#remove(call)) return;
    const { value, failure, patches } = reply;
    this.tasks = Math.max(this.tasks, reply.tasks);
    if (patches !== undefined) applyPatches(patches);
    const lease =
      call.mode === 'borrow' && failure === undefined ? this.#leases.open(call.id, value) : undefined;

    if (call.abortion !== undefined) {
      lease?.release();
      call.fail();
    } else if (call.mode === 'batch') {
      call.succeed(reply);
    } else if (failure !== undefined) {
      call.fail(failure.thrown);
    } else {
      call.succeed(lease ?? value);
    }
    this.#listener.onSettled(reply.spent === true);
  }
}
