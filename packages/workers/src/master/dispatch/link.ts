import { encodeThrown } from '../../codec/encode.js';
import { Message } from '../../codec/message.js';
import { type Envelope, type Parcel, pack } from '../../codec/parcel.js';
import {
  ABORT,
  ALLOW,
  BROADCAST,
  CLAIM_FIRST,
  CREDIT,
  type Delivery,
  DONE,
  FETCH,
  FLUSHED,
  ITEM,
  KIND_MASK,
  PRINTED,
  RELEASE,
  RETIRING,
  type Setup,
} from '../../protocol/messages.js';
import { after, type Cancel, clock } from '../../real-time.js';
import { Bell } from '../../transport/bell.js';
import {
  AVAILABLE,
  CLOSED,
  HELD_UNTIL,
  JOBS,
  OCCUPIED,
  ORDERS,
  PINS,
  REPLIES,
  WAKEABLE,
  WORKER_BELL,
} from '../../transport/layout.js';
import { RingReader, RingWriter } from '../../transport/ring.js';
import type { Failure } from '../results/failure.js';
import type { Backlog } from './backlog.js';
import type { Call, CallHolder } from './call.js';
import type { CallQueue } from './call-queue.js';
import { type ReplyHost, ReplyReader } from './reply.js';

/** A call that several workers in a row die of receiving is not passed on for ever. */
const MAX_DEATHS = 5;
/** A worker that has not taken a parcel after this long is blocked. It doubles each time, in case the parcel is just slow. */
const FETCH_MILLISECONDS = 100;

export interface LinkHost extends ReplyHost {
  readonly abortTimeout: number;
  /** Whether the worker will begin the calls that it has claimed. */
  readonly isWorking: boolean;
  post(delivery: Delivery, transfer: Envelope['transfer']): void;
  /** The worker has reached a limit. */
  onRetiring(): void;
  /** An aborted call has outlasted `abortTimeout`. */
  onStuck(call: Call): void;
}

/** The master's end of one worker's rings. It holds the worker's broadcasts and, once that is dismissed, its calls. */
export class Link implements CallHolder {
  /** How many tasks the worker has run. */
  tasks = 0;
  /** Whether the worker ever began a call. */
  wasUsed = false;
  /** How many calls it may have at once: none until it is ready, and none once it is dismissed. */
  allowance = 0;
  /** When it became ready, or its last reply was read. */
  activeAt = 0;
  readonly bell: Bell;
  readonly setup: Pick<Setup, 'id' | 'slot' | 'workers' | 'heaps' | 'keepBuffers' | 'maxTasks'>;
  readonly host: LinkHost;
  readonly #queue: CallQueue;
  readonly #orders: RingWriter;
  readonly #replies: RingReader;
  readonly #reader: ReplyReader;
  readonly #calls = new Set<Call>();
  /** The outcomes of calls whose output has yet to reach the master. */
  readonly #printing = new Map<Call, unknown>();
  /** How many calls it has answered, broadcasts aside, mod 2^32. */
  #answered = 0;
  /** The last call that it was chosen for. */
  #chosen: { ticket: number; number: number; hasParcel: boolean } | undefined;
  #cancelFetchTimer: Cancel | undefined;

  constructor(setup: Setup, queue: CallQueue, host: LinkHost) {
    const { id, slot, workers, heaps, keepBuffers, maxTasks, link } = setup;
    this.setup = { id, slot, workers, heaps, keepBuffers, maxTasks };
    this.#queue = queue;
    this.host = host;
    this.bell = new Bell(new Int32Array(link), WORKER_BELL);
    this.#orders = new RingWriter(link, ORDERS, this.bell, (key, { parcel, transfer }) =>
      host.post({ parcel, isForCall: false, key }, transfer),
    );
    this.#replies = new RingReader(link, REPLIES, this.bell);
    this.#reader = new ReplyReader(this.#replies, heaps, host);
  }

  get isServing(): boolean {
    return this.allowance > 0;
  }

  /** Its allowance, as far as its limit of tasks leaves it any. */
  get capacity(): number {
    return this.isServing ? Math.min(this.allowance, this.setup.maxTasks - this.tasks) : 0;
  }

  get availability(): number {
    return this.isServing ? Atomics.load(this.#replies.words, AVAILABLE) : OCCUPIED;
  }

  /** For one that is available: how many jobs it has, or is expected to begin. */
  get load(): number {
    const { words } = this.#replies;
    const chosen = this.#chosen;
    const isExpected = chosen !== undefined && this.#queue.find(chosen.ticket, chosen.number) !== undefined;
    return Math.max(words[JOBS], this.#calls.size, Number(isExpected));
  }

  /** Its broadcasts and, once it is dismissed, its calls. */
  get calls(): ReadonlySet<Call> {
    return this.#calls;
  }

  /** Whether a dismissed worker may exit. An aborted call rejects first, so that its caller hears before `onEvent` does. */
  get isDrained(): boolean {
    for (const call of this.#calls)
      if (!this.#printing.has(call) || call.abortion !== undefined) return false;
    return true;
  }

  get isIdle(): boolean {
    return this.#calls.size === 0 && this.#claimed().length === 0;
  }

  /** The task of each call that it has begun, and not ended. */
  runningTasks(): string[] {
    const { tickets } = this.#queue;
    const isRunning = ({ ticket }: Call): boolean => tickets.hasBegun(ticket) && !tickets.hasEnded(ticket);
    return this.#claimed()
      .filter(isRunning)
      .map(({ task }) => task);
  }

  get awaitsParcel(): boolean {
    return this.#replies.awaitsParcel;
  }

  /** Raises its allowance. It may sleep on until there is a call. */
  allow(count: number): void {
    this.allowance = count;
    Atomics.store(this.#replies.words, AVAILABLE, WAKEABLE);
    this.#queue.writer.setAnyAvailable(true);
    this.#orders.write(ALLOW, 0, count);
    if (this.#queue.size > 0) this.bell.ring();
  }

  /** For a worker that claims no more, or has nothing left to claim. */
  dismiss(): void {
    this.allowance = 0;
    this.#order(ALLOW, 0, 0);
    for (const call of this.#claimed()) if (!call.isSettled) this.#adopt(call);
  }

  /** Takes back the call whose parcel it waits for, if there is one. */
  revoke(): void {
    for (const call of this.#claimed())
      if (call.kind !== BROADCAST && this.#queue.revoke(call, this.setup.id)) this.bell.ring();
  }

  /** No other call will wake it, until it has looked at the queue. */
  reserve(): void {
    Atomics.store(this.#replies.words, AVAILABLE, OCCUPIED);
  }

  /** For a call that was queued with this worker in mind. A parcel that can be sent again goes ahead of the claim. */
  expect(call: Call): void {
    const hasParcel = call.message !== undefined && call.message.attachments?.hasMoved !== true;
    this.#chosen = { ticket: call.ticket, number: this.#queue.numberOf(call), hasParcel };
    if (hasParcel) this.#postParcel(call);
  }

  /** It needs a free ticket. The call keeps its message, in case the worker dies first. */
  broadcast(call: Call): void {
    this.#keepBehindCalls();
    this.#adopt(call);
    const open = this.#queue.openBroadcast(call);
    this.#orders.write(call.recordKind, call.ticket, open, call.message, true);
    this.bell.ring();
  }

  release(loan: number): void {
    this.#keepBehindCalls();
    this.#order(RELEASE, loan, 0);
  }

  addCredit({ ticket }: Call, credit: number): void {
    this.#order(CREDIT, ticket, credit);
  }

  setPins(pins: number): void {
    Atomics.store(this.#replies.words, PINS, pins);
  }

  remove(call: Call): void {
    call.holder = undefined;
    this.#calls.delete(call);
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
    return this.#queue.tickets.hasEnded(call.ticket) && !this.#printing.has(call) && this.#replies.look();
  }

  receive(index: number, parcel: Parcel): void {
    this.#replies.parcels.set(index, parcel);
  }

  /** Reads up to `limit` replies, and sends the orders that waited for room. Returns how many it read. */
  poll(limit: number): number {
    let count = 0;
    this.#replies.look();
    try {
      for (; count < limit && this.#replies.next(); count++) this.#readReply();
    } finally {
      this.#replies.release();
    }
    this.#orders.flush();
    return count;
  }

  /** After the thread's exit: fails the calls that it began, and puts the others back. Returns whether any got `failure`. */
  close(failure: Failure, broadcasts: Backlog): boolean {
    const queue = this.#queue;
    let isTold = false;
    this.#cancelFetchTimer?.();
    for (const [call, outcome] of this.#printing) call.conclude(outcome);
    for (const call of new Set([...this.#calls, ...this.#claimed()].reverse())) {
      const hasBegun = queue.tickets.hasBegun(call.ticket);
      const mayRetry = !hasBegun && !call.isSettled && ++call.deaths < MAX_DEATHS;
      this.wasUsed ||= hasBegun;
      if (mayRetry && call.kind !== BROADCAST && queue.retry(call)) continue;
      queue.freeTicket(call);
      if (mayRetry && call.kind === BROADCAST) {
        this.remove(call);
        broadcasts.putBack(call);
      } else {
        isTold ||= call.abortion === undefined && !call.isSettled;
        call.fail(failure);
      }
    }
    return isTold;
  }

  #claimed(): Call[] {
    const { tickets } = this.#queue;
    return this.#queue.callsWithTickets().filter(({ ticket }) => tickets.claimer(ticket) === this.setup.id);
  }

  #adopt(call: Call): void {
    call.holder?.remove(call);
    call.holder = this;
    this.#calls.add(call);
  }

  #order(kind: number, id: number, argument: number, message?: Message): void {
    this.#orders.write(kind, id, argument, message);
    this.bell.ring();
  }

  /** Orders go ahead of the calls that wait, but calls for which this worker has room do not wait. */
  #keepBehindCalls(): void {
    if (this.isServing && this.#queue.size > 0)
      this.#orders.write(CLAIM_FIRST, this.#answered, this.#queue.writer.tail);
  }

  #interrupt(call: Call): void {
    if (call.extras?.isUrgent !== false)
      call.setTimer(this.host.abortTimeout, () => this.#onAbortTimeout(call));
    const reason = Message.take();
    encodeThrown(reason, call.abortion?.thrown, this.setup);
    this.#order(ABORT, call.ticket, 0, reason);
  }

  #onAbortTimeout(call: Call): void {
    const { abortTimeout } = this.host;
    const [heldUntil] = new Float64Array(this.#replies.words.buffer, HELD_UNTIL * 4, 1);
    const freeFor = heldUntil === 0 ? Infinity : Math.max(clock.now() - heldUntil, 0);
    if (this.#queue.tickets.hasEnded(call.ticket)) {
      // Something else is blocking the worker, which is no reason to terminate it, or to wait for ever.
      this.poll(Infinity);
      this.#queue.backlog.withdraw(call);
    } else if (freeFor < abortTimeout) {
      // It has been waiting for its team. Otherwise one stuck worker would get all the others terminated.
      call.setTimer(abortTimeout - freeFor, () => this.#onAbortTimeout(call));
    } else {
      this.host.onStuck(call);
    }
  }

  #readReply(): void {
    const { kind, id } = this.#replies;
    const reply = kind & KIND_MASK;
    if (reply === RETIRING) this.host.onRetiring();
    else if (reply === FETCH) this.#answerFetch(this.#queue.callWith(id));
    else this.#readAnswer(this.#queue.callWith(id), reply, (kind & PRINTED) !== 0);
  }

  #readAnswer(call: Call, reply: number, hasPrinted: boolean): void {
    this.wasUsed = true;
    if (reply <= DONE) {
      const outcome = this.#reader.readOutcome(call, reply);
      if (reply !== DONE) this.tasks++;
      if (call.kind !== BROADCAST) this.#answered = (this.#answered + 1) | 0;
      if (hasPrinted) this.#printing.set(call, outcome);
      else this.#conclude(call, outcome);
    } else if (reply === FLUSHED) {
      const outcome = this.#printing.get(call);
      this.#printing.delete(call);
      this.#conclude(call, outcome);
    } else {
      if (reply === ITEM) this.tasks++;
      this.#reader.readInterim(call, reply);
    }
  }

  #conclude(call: Call, outcome: unknown): void {
    this.#queue.freeTicket(call);
    call.conclude(outcome);
  }

  #answerFetch(call: Call): void {
    if (call.message === undefined) return;
    const isOnItsWay = this.#chosen?.hasParcel && this.#chosen.number === this.#queue.numberOf(call);
    const isExiting = !this.host.isWorking || Atomics.load(this.#replies.words, CLOSED) === 1;
    if (isOnItsWay || isExiting) this.#awaitFetch(call);
    else this.#postParcel(call);
  }

  #postParcel(call: Call): void {
    const message = call.message as Message;
    const hasMoved = message.attachments?.hasMoved === true;
    const { parcel, transfer } = pack(message, hasMoved);
    this.host.post({ parcel, isForCall: true, key: this.#queue.numberOf(call) }, transfer);
    if (hasMoved) {
      // What has been moved to this worker cannot be given to another, so the call counts as begun.
      call.message = undefined;
      this.#queue.releaseRecord(call);
    } else {
      this.#awaitFetch(call);
    }
  }

  /** A while later, the call has no more use for its message, or else another worker should have it. */
  #awaitFetch({ ticket, revocations }: Call): void {
    const queue = this.#queue;
    const number = queue.numberOf(queue.callWith(ticket));
    const check = (): void => {
      const call = queue.find(ticket, number);
      if (call !== undefined && queue.tickets.hasBegun(ticket)) call.message = undefined;
      // Whichever call it has claimed, since this timer may have replaced that call's.
      if (this.setup.workers > 1) this.revoke();
    };
    this.#cancelFetchTimer?.();
    this.#cancelFetchTimer = after(FETCH_MILLISECONDS * 2 ** Math.min(revocations, 10), check);
  }
}
