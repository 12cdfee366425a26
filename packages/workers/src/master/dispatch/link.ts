import { encodeThrown } from '../../codec/encode.js';
import { Message } from '../../codec/message.js';
import type { Envelope } from '../../codec/parcel.js';
import type { Rules } from '../../codec/rules.js';
import * as protocol from '../../protocol/messages.js';
import { after, type Cancel } from '../../real-time.js';
import * as ms from '../../timing.js';
import { Bell } from '../../transport/bell.js';
import * as at from '../../transport/layout.js';
import { RingReader, RingWriter } from '../../transport/ring.js';
import type { Failure } from '../results/failure.js';
import { type Watched, watchAbort } from './abort-timeout.js';
import type { Backlog } from './backlog.js';
import type { Call, CallHolder } from './call.js';
import type { CallQueue } from './call-queue.js';
import { Fetcher, type Fetching } from './fetcher.js';
import { type ReplyHost, ReplyReader } from './reply.js';

/** A call that several workers in a row die of receiving is not passed on for ever. */
const MAX_DEATHS = 5;

export interface LinkHost extends ReplyHost {
  readonly abortTimeout: number;
  /** Whether it is ready or draining. */
  readonly isWorking: boolean;
  post(delivery: protocol.Delivery, transfer: Envelope['transfer']): void;
  dismiss(reason: 'retired'): void;
  /** An aborted call has outlasted `abortTimeout`. */
  onStuck(call: Call): void;
}

/** Gives one worker its orders. It holds the worker's broadcasts and, once that is dismissed, its calls. */
export class Link implements CallHolder, Fetching, Watched {
  /** How many calls it may have at once. Only `Routes` raises it. */
  allowance = 0;
  /** When it became ready, or its last reply was read. */
  activeAt = 0;
  readonly calls = new Set<Call>();
  /** How many of those there are, by kind. */
  readonly counts: number[] = new Array(protocol.BROADCAST + 1).fill(0);
  readonly claimer: number;
  readonly slot: number;
  readonly bell: Bell;
  readonly host: LinkHost;
  readonly replies: ReplyReader;
  readonly fetcher: Fetcher;
  readonly #words: Int32Array;
  readonly #rules: Rules;
  readonly #queue: CallQueue;
  readonly #orders: RingWriter;
  readonly #onRest: () => void;
  /** The last call that it was preferred for. */
  #chosen: { ticket: number; number: number } | undefined;
  /** How often leases have filled its heap since the last release. */
  #rests = 0;
  #cancelRest: Cancel | undefined;

  /** `onRest` hears when a rest begins or ends. */
  constructor(setup: protocol.Setup, queue: CallQueue, host: LinkHost, onRest: () => void) {
    const { link, heaps, keepBuffers } = setup;
    this.claimer = setup.claimer;
    this.slot = setup.slot;
    this.host = host;
    this.#words = new Int32Array(link);
    this.#rules = { policy: 'copy', heaps, keepBuffers };
    // A new worker may sleep on until there is a call.
    this.#words[at.AVAILABLE] = at.WAKEABLE;
    this.#queue = queue;
    this.#onRest = onRest;
    this.bell = new Bell(this.#words, at.WORKER_BELL);
    this.#orders = new RingWriter(link, at.ORDERS, this.bell, (key, envelope) =>
      this.post(envelope, false, key),
    );
    this.replies = new ReplyReader(new RingReader(link, at.REPLIES, this.bell), heaps, queue, host);
    this.fetcher = new Fetcher(queue, this, setup.workers > 1);
  }

  get isWorking(): boolean {
    return this.host.isWorking && Atomics.load(this.#words, at.CLOSED) === 0;
  }

  /** Whether it leaves calls to the workers whose heaps have room. */
  get isResting(): boolean {
    return this.#cancelRest !== undefined;
  }

  get availability(): number {
    return this.allowance > 0 ? Atomics.load(this.#words, at.AVAILABLE) : at.OCCUPIED;
  }

  /** For one that is available: how many jobs it has, or is expected to begin. */
  get jobs(): number {
    const chosen = this.#chosen;
    const isExpected = chosen !== undefined && this.#queue.find(chosen.ticket, chosen.number) !== undefined;
    return Math.max(this.#words[at.JOBS], this.calls.size, Number(isExpected));
  }

  get teamSteps(): number {
    return Atomics.load(this.#words, at.TEAM_STEPS);
  }

  /** Whether a dismissed worker may exit. An aborted call rejects first, so that its caller hears before `onEvent` does. */
  get isDrained(): boolean {
    for (const call of this.calls)
      if (!this.replies.printing.has(call) || call.abortion !== undefined) return false;
    return true;
  }

  get isIdle(): boolean {
    return this.calls.size === 0 && this.#queue.claimedBy(this.claimer).length === 0;
  }

  allow(count: number): void {
    this.allowance = count;
    this.#orders.write(protocol.ALLOW, 0, count);
    if (this.#queue.size > 0 || this.availability !== at.WAKEABLE) this.bell.ring();
  }

  /** For a worker that claims no more, or has nothing left to claim. */
  dismiss(): void {
    this.allow(0);
    for (const call of this.#queue.claimedBy(this.claimer)) if (!call.isSettled) this.#adopt(call);
  }

  /** No other call will wake it, until it has looked at the queue. */
  reserve(): void {
    Atomics.store(this.#words, at.AVAILABLE, at.OCCUPIED);
  }

  /** For a call that was queued with this worker in mind. */
  expect(call: Call): void {
    this.#chosen = { ticket: call.ticket, number: this.#queue.numberOf(call) };
    this.fetcher.offer(call);
  }

  /** It needs a free ticket. The call keeps its message, in case the worker dies first. */
  broadcast(call: Call): void {
    this.#keepBehindCalls();
    this.#adopt(call);
    const open = this.#queue.openBroadcast(call);
    this.#orders.write(call.recordKind, call.ticket, open, call.message, true);
    this.bell.ring();
  }

  release(loan: number, copy: Message | undefined): void {
    this.#keepBehindCalls();
    this.#order(protocol.RELEASE, loan, 0, copy);
    this.#rests = 0;
    if (this.isResting) this.#endRest();
  }

  addCredit({ ticket }: Call, credit: number): void {
    this.#order(protocol.CREDIT, ticket, credit);
  }

  setPins(pins: number): void {
    Atomics.store(this.#words, at.PINS, pins);
  }

  post({ parcel, transfer }: Envelope, isForCall: boolean, key: number): void {
    this.host.post({ parcel, isForCall, key }, transfer);
  }

  remove(call: Call): void {
    call.holder = undefined;
    if (this.calls.delete(call)) this.counts[call.kind]--;
  }

  withdraw(call: Call): void {
    const queue = this.#queue;
    if (queue.tickets.withdraw(call.ticket)) {
      queue.freeTicket(call);
    } else if (queue.tickets.abort(call.ticket)) {
      this.#interrupt(call);
      return;
    } else if (call.message !== undefined) {
      // The worker waits for a parcel, and may be blocked. The queue must not fill up behind that.
      queue.releaseRecord(call);
    }
    this.bell.ring();
    queue.backlog.withdraw(call);
  }

  hasBegun(call: Call): boolean {
    return this.#queue.hasBegun(call);
  }

  isReplyWaiting(call: Call): boolean {
    const { printing, ring } = this.replies;
    return this.#queue.tickets.hasEnded(call.ticket) && !printing.has(call) && ring.look();
  }

  /** Reads up to `limit` replies, and sends the orders that waited for room. Returns how many it read. */
  poll(limit: number): number {
    const { ring } = this.replies;
    if (!ring.look() && !this.#orders.isBackedUp) return 0;
    let count = 0;
    try {
      for (; count < limit && ring.next(); count++) {
        if (ring.kind === protocol.RETIRING) this.host.dismiss('retired');
        else if (ring.kind === protocol.FULL) this.#beginRest();
        else if (ring.kind === protocol.FETCH) this.fetcher.answer(this.#queue.callWith(ring.id));
        else this.replies.read();
      }
    } finally {
      ring.release();
    }
    this.#orders.flush();
    return count;
  }

  /** After the thread's exit: fails the calls that it began, and puts the others back. Returns whether any got `failure`. */
  close(failure: Failure, broadcasts: Backlog): boolean {
    const queue = this.#queue;
    let isTold = false;
    this.fetcher.close();
    this.#cancelRest?.();
    for (const [call, outcome] of this.replies.printing) call.conclude(outcome);
    for (const call of new Set([...this.calls, ...queue.claimedBy(this.claimer)].reverse())) {
      const hasBegun = queue.hasBegun(call);
      const mayRetry = !hasBegun && !call.isSettled && ++call.deaths < MAX_DEATHS;
      this.replies.wasUsed ||= hasBegun;
      // The team's arrays lie in the heap of member 0, which has had no chance to lend them.
      if (hasBegun && call.extras?.team?.members[0] === call) call.extras.team.hold(this.host.leases.owner);
      if (mayRetry && call.kind !== protocol.BROADCAST && queue.retry(call)) continue;
      queue.freeTicket(call);
      if (mayRetry && call.kind === protocol.BROADCAST) {
        this.remove(call);
        broadcasts.putBack(call);
      } else {
        isTold ||= call.abortion === undefined && !call.isSettled;
        call.fail(failure);
      }
    }
    return isTold;
  }

  #beginRest(): void {
    this.allow(0);
    this.#cancelRest?.();
    this.#cancelRest = after(Math.min(ms.FIRST_REST * 2 ** this.#rests++, ms.MAX_BACK_OFF), this.#endRest);
    this.#onRest();
  }

  readonly #endRest = (): void => {
    this.#cancelRest?.();
    this.#cancelRest = undefined;
    this.#onRest();
  };

  #adopt(call: Call): void {
    call.holder?.remove(call);
    call.holder = this;
    this.calls.add(call);
    this.counts[call.kind]++;
  }

  #order(kind: number, id: number, argument: number, message?: Message): void {
    this.#orders.write(kind, id, argument, message);
    this.bell.ring();
  }

  /** Orders go ahead of the calls that wait, but calls for which this worker has room do not wait. */
  #keepBehindCalls(): void {
    if (this.allowance > 0 && this.#queue.size > 0)
      this.#orders.write(protocol.CLAIM_FIRST, this.replies.answered, this.#queue.writer.tail);
  }

  #interrupt(call: Call): void {
    if (call.isUrgent)
      watchAbort(call, this.#queue, this, this.host.abortTimeout, () => this.#giveUpOn(call));
    const reason = Message.take();
    encodeThrown(reason, call.abortion?.thrown, this.#rules);
    this.#order(protocol.ABORT, call.ticket, 0, reason);
  }

  #giveUpOn(call: Call): void {
    if (this.#queue.tickets.hasEnded(call.ticket)) {
      // Something else is blocking the worker, which is no reason to terminate it, or to wait for ever.
      this.poll(Infinity);
      this.replies.dropHeldOutcome(call);
      this.#queue.backlog.withdraw(call);
    } else {
      this.host.onStuck(call);
    }
  }
}
