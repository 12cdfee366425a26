import type { SharedView } from '../codec/binaries.js';
import { decode } from '../codec/decode.js';
import { encodeThrown } from '../codec/encode.js';
import { notCloneable } from '../codec/errors.js';
import { Message } from '../codec/message.js';
import type { Parcel, Shipment } from '../codec/parcel.js';
import {
  ABORT,
  BROADCAST,
  CLAIM_FIRST,
  DISMISS,
  DONE,
  FAILURE,
  FLUSHED,
  FULL_LOAD,
  LOAN,
  PART,
  PRINTED,
  RELEASE,
  SERVE,
  type Setup,
  SPENT,
} from '../protocol/messages.js';
import { Bell } from '../transport/bell.js';
import { FIRST_NUMBER, HUNGRY, ORDERS, PINNED, REPLIES, WORKER_BELL } from '../transport/layout.js';
import { RingReader, RingWriter } from '../transport/ring.js';
import { openDirect } from '../transport/tickets.js';
import type { Batch } from './batch.js';
import type { Call, CallHolder } from './call.js';
import { Failure } from './failure.js';
import { HeldReply } from './held-reply.js';
import type { Lease } from './lease.js';
import type { Claimer, SharedQueue } from './shared-queue.js';

/** A call that several workers in a row die of receiving is not passed on for ever. */
const MAX_ATTEMPTS = 5;

export interface ExchangeHost {
  readonly killTimeout: number;
  post(shipment: Shipment): void;
  /** `views` are those of shared memory in the value, and `spans` the memory of the loan. */
  openLease(loan: number, value: unknown, views: SharedView[], spans: number[]): Lease<unknown>;
  /** The worker has passed a limit. */
  onSpent(): void;
  /** An aborted call has outlasted `killTimeout`. */
  onStuck(call: Call): void;
}

/** The master's end of one worker's link: orders go out, replies come in, and it holds the worker's calls. */
export class Exchange implements CallHolder, Claimer {
  /** How many tasks the worker has run. */
  tasks = 0;
  broadcasts = 0;
  /** Whether the worker ever began a call. */
  wasUsed = false;
  readonly bell: Bell;
  readonly #setup: Pick<Setup, 'slot' | 'heaps'>;
  readonly #queue: SharedQueue;
  readonly #host: ExchangeHost;
  readonly #orders: RingWriter;
  readonly #replies: RingReader;
  /** Oldest first. */
  readonly #held: HeldReply[] = [];
  /** A call that the worker has claimed may still be held by the queue, and is not counted yet. */
  #calls = 0;
  /** How many calls it has answered, broadcasts aside, mod 2^32. */
  #answered = 0;
  #nextNumber = FIRST_NUMBER;

  constructor({ slot, heaps, link }: Setup, queue: SharedQueue, host: ExchangeHost) {
    this.#setup = { slot, heaps };
    this.#queue = queue;
    this.#host = host;
    this.bell = new Bell(new Int32Array(link), WORKER_BELL);
    this.#orders = new RingWriter(link, ORDERS, this.bell, (shipment) => host.post(shipment));
    this.#replies = new RingReader(link, REPLIES, this.bell);
  }

  /** Whether the worker would not begin a call at once. */
  get hasCall(): boolean {
    return (
      this.#calls > 0 || (this.#held.length > 0 && this.#held.some(({ call }) => call.kind !== BROADCAST))
    );
  }

  /** Whether all its tasks have ended. */
  get isEmpty(): boolean {
    return this.#calls === 0 && this.broadcasts === 0;
  }

  /** Whether the worker may exit. An aborted call rejects first, so that its caller hears before `onEvent` does. */
  get isDrained(): boolean {
    return this.isEmpty && !this.#held.some((reply) => reply.isAborted);
  }

  get awaitsParcel(): boolean {
    return this.#replies.awaitsParcel;
  }

  /** Lets the worker claim calls, once it is rung for one. */
  serve(): void {
    this.#orders.write(SERVE, 0, 0);
    Atomics.store(this.#replies.words, HUNGRY, 1);
    this.#queue.writer.noteHunger();
  }

  /** For a worker that has nothing left to claim. After this it holds all the calls that the worker will run. */
  dismiss(): void {
    this.#orders.send(DISMISS, 0, 0);
    this.#queue.handOverClaimed(this.#setup.slot);
  }

  /** Rings the worker if it waits for the queue, and returns whether it did. */
  feed(): boolean {
    const { words } = this.#replies;
    if (Atomics.load(words, HUNGRY) === 0) return false;
    Atomics.store(words, HUNGRY, 0);
    this.bell.ring();
    return true;
  }

  /** Gives a call to this worker alone. It needs a free ticket. */
  send(call: Call, message: Message): void {
    if (call.kind === BROADCAST) this.#keepBehindFreeCall();
    const open = openDirect(this.#nextNumber);
    this.#nextNumber = (this.#nextNumber + 1) | 0;
    this.#queue.issueTicket(call);
    this.#queue.tickets.open(call.ticket, open);
    this.adopt(call);
    this.#orders.send(call.kind, call.ticket, open, message);
  }

  release(loan: number): void {
    this.#keepBehindFreeCall();
    this.#orders.send(RELEASE, loan, 0);
  }

  setPinned(isPinned: boolean): void {
    Atomics.store(this.#replies.words, PINNED, Number(isPinned));
  }

  adopt(call: Call): void {
    call.holder = this;
    if (call.kind === BROADCAST) this.broadcasts++;
    else this.#calls++;
  }

  withdraw(call: Call): void {
    if (!this.#queue.tickets.withdraw(call.ticket)) {
      this.interrupt(call);
      return;
    }
    this.#remove(call);
    call.fail();
    this.#queue.writer.masterBell.ring();
  }

  interrupt(call: Call): void {
    const { tickets } = this.#queue;
    tickets.abort(call.ticket);
    call.setDeadline(this.#host.killTimeout, () => {
      if (tickets.isRunning(call.ticket)) this.#host.onStuck(call);
    });
    const reason = Message.take();
    encodeThrown(reason, call.abortion?.thrown, this.#setup.heaps);
    this.#orders.send(ABORT, call.ticket, 0, reason);
  }

  receive(parcel: Parcel): void {
    this.#replies.receive(parcel);
  }

  /** Reads the replies, and sends the orders that waited for room. Returns whether there were any replies. */
  catchUp(): boolean {
    let count = 0;
    for (; this.#replies.next(); count++) this.#readReply();
    this.#replies.release();
    this.#orders.flush();
    return count > 0;
  }

  /** After the thread's exit: fails the calls that it began, and returns the others. `isTold` if one got `failure`. */
  wreck(failure: Failure): { isTold: boolean; unbegun: Call[] } {
    const queue = this.#queue;
    const unbegun: Call[] = [];
    let isTold = false;
    for (const reply of this.#held.splice(0)) reply.settle();
    queue.handOverClaimed(this.#setup.slot);
    for (const call of this.#inOrder()) {
      const hasBegun = queue.tickets.hasBegun(call.ticket);
      this.wasUsed ||= hasBegun;
      this.#remove(call);
      if (!hasBegun && call.abortion === undefined && ++call.attempts < MAX_ATTEMPTS) {
        unbegun.push(call);
      } else {
        isTold ||= call.abortion === undefined;
        call.fail(failure);
      }
    }
    return { isTold, unbegun };
  }

  /** Its calls. Those that it has not claimed are in the order in which they were sent. */
  #inOrder(): Call[] {
    const { tickets } = this.#queue;
    const calls = this.#queue.callsWithTickets().filter((call) => call.holder === this);
    return calls.sort(
      (a, b) => tickets.age(b.ticket, this.#nextNumber) - tickets.age(a.ticket, this.#nextNumber),
    );
  }

  /** Orders go ahead of the calls that wait, but a call for which this worker is free does not wait. */
  #keepBehindFreeCall(): void {
    if (this.#queue.size > 0 && !this.hasCall)
      this.#orders.write(CLAIM_FIRST, this.#answered, this.#queue.writer.tail);
  }

  #remove(call: Call): void {
    this.#queue.freeTicket(call);
    if (call.kind === BROADCAST) this.broadcasts--;
    else this.#calls--;
  }

  #readReply(): void {
    const { kind, id, argument } = this.#replies;
    const reply = kind & ~(SPENT | PRINTED);
    if (reply === FLUSHED) {
      this.#held.shift()?.settle();
      return;
    }
    const call = this.#queue.callWith(id);
    this.wasUsed = true;
    if (reply !== DONE) this.tasks++;

    const outcome = reply === DONE ? argument / FULL_LOAD : this.#readOutcome(call, reply);
    if (reply === PART) {
      (call.input as Batch).add(outcome);
      return;
    }
    if (call.holder !== this) this.#queue.handOver(call);
    this.#remove(call);
    if (call.kind !== BROADCAST) this.#answered = (this.#answered + 1) | 0;
    if ((kind & PRINTED) === 0) call.conclude(outcome);
    else
      this.#held.push(
        new HeldReply(call, outcome, this.#host.killTimeout, () => this.#queue.writer.masterBell.ring()),
      );
    if ((kind & SPENT) !== 0) this.#host.onSpent();
  }

  /** A result, a lease or a Failure. */
  #readOutcome(call: Call, reply: number): unknown {
    const { reader, argument } = this.#replies;
    const views: SharedView[] | undefined = reply === LOAN ? [] : undefined;
    let value: unknown;
    try {
      value = decode(reader, this.#setup.heaps, views);
    } catch (cause) {
      if (reply === LOAN) this.release(argument);
      const what = reply === FAILURE ? `What task "${call.task}" threw` : `The result of task "${call.task}"`;
      return new Failure(notCloneable(what, cause), 'shared');
    }
    if (reply === FAILURE) return new Failure(value, 'own');
    return views === undefined ? value : this.#host.openLease(argument, value, views, reader.counts());
  }
}
