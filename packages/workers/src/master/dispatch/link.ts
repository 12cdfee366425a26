import { encodeThrown } from '../../codec/encode.js';
import { Message } from '../../codec/message.js';
import { type Envelope, type Parcel, pack } from '../../codec/parcel.js';
import {
  ABORT,
  BROADCAST,
  CLAIM_FIRST,
  CREDIT,
  DEMAND,
  DISMISS,
  DONE,
  FLUSHED,
  ITEM,
  KIND_MASK,
  ON_DEMAND,
  PART,
  PRINTED,
  RELEASE,
  SERVE,
  type Setup,
  SPENT,
} from '../../protocol/messages.js';
import { Bell } from '../../transport/bell.js';
import { CLOSED, HUNGRY, ORDERS, PINNED, REPLIES, WORKER_BELL } from '../../transport/layout.js';
import { RingReader, RingWriter } from '../../transport/ring.js';
import { openDirect } from '../../transport/tickets.js';
import type { Failure } from '../results/failure.js';
import { HeldReply } from '../results/held-reply.js';
import type { Parts } from '../results/parts.js';
import type { Progress } from '../results/progress.js';
import type { Call, CallHolder } from './call.js';
import type { Claimer, SharedQueue } from './call-queue.js';
import { type ReplyHost, ReplyReader } from './reply.js';

/** A call that several workers in a row die of receiving is not passed on for ever. */
const MAX_ATTEMPTS = 5;

export interface ExchangeHost extends ReplyHost {
  readonly killTimeout: number;
  /** Whether the worker will begin the calls that it has. */
  readonly isWorking: boolean;
  post(envelope: Envelope, isDemanded: boolean): void;
  /** The worker has passed a limit. */
  onSpent(): void;
  /** An aborted call has outlasted `killTimeout`. */
  onStuck(call: Call): void;
}

/** The master's end of one worker's link: orders go out, replies come in, and it holds the worker's calls. */
export class Exchange implements CallHolder, Claimer {
  /** How many tasks the worker has run. */
  tasks = 0;
  /** Broadcasts aside. A call that the worker has claimed may still be held by the queue, and is not counted yet. */
  calls = 0;
  /** Whether the worker ever began a call. */
  wasUsed = false;
  readonly bell: Bell;
  readonly #setup: Pick<Setup, 'slot' | 'heaps' | 'keepBuffers' | 'concurrency' | 'maxTasks'>;
  readonly #queue: SharedQueue;
  readonly #host: ExchangeHost;
  readonly #orders: RingWriter;
  readonly #replies: RingReader;
  readonly #reader: ReplyReader;
  /** Oldest first. */
  readonly #held: HeldReply[] = [];
  #broadcasts = 0;
  /** How many calls it has answered, broadcasts aside, mod 2^32. */
  #answered = 0;

  constructor(
    { slot, heaps, keepBuffers, concurrency, maxTasks, link }: Setup,
    queue: SharedQueue,
    host: ExchangeHost,
  ) {
    this.#setup = { slot, heaps, keepBuffers, concurrency, maxTasks };
    this.#queue = queue;
    this.#host = host;
    this.bell = new Bell(new Int32Array(link), WORKER_BELL);
    this.#orders = new RingWriter(link, ORDERS, this.bell, (envelope) => host.post(envelope, false));
    this.#replies = new RingReader(link, REPLIES, this.bell);
    this.#reader = new ReplyReader(this.#replies, heaps, host);
  }

  /** How many more calls the worker would begin at once. */
  get room(): number {
    const { concurrency, maxTasks } = this.#setup;
    const held =
      this.#held.length === 0 ? 0 : this.#held.filter(({ call }) => call.kind !== BROADCAST).length;
    return Math.max(Math.min(concurrency - held, maxTasks - this.tasks) - this.calls, 0);
  }

  /** How many calls and broadcasts it has. */
  get jobs(): number {
    return this.calls + this.#broadcasts;
  }

  /** The same, with those that it has claimed, if it waits for the queue. Otherwise -1. */
  get jobsIfHungry(): number {
    const jobs = Atomics.load(this.#replies.words, HUNGRY) - 1;
    return jobs < 0 ? jobs : Math.max(jobs, this.jobs);
  }

  /** Whether all its tasks have ended. */
  get isEmpty(): boolean {
    return this.jobs === 0;
  }

  /** How many of its calls wait only for their output. */
  get heldReplies(): number {
    return this.#held.filter((reply) => reply.call.holder === reply).length;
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

  /** Rings the worker if it waits for the queue. */
  feed(): void {
    const { words } = this.#replies;
    if (Atomics.load(words, HUNGRY) === 0) return;
    Atomics.store(words, HUNGRY, 0);
    this.bell.ring();
  }

  /** Gives a call to this worker alone. It needs its message, and a free ticket. */
  send(call: Call): void {
    const { order } = call;
    if (call.kind === BROADCAST) this.#keepBehindFreeCalls();
    const open = openDirect(this.#queue.nextDirect);
    this.#queue.nextDirect = (this.#queue.nextDirect + 1) | 0;
    this.#queue.issueTicket(call);
    this.#queue.tickets.open(call.ticket, open);
    this.adopt(call);
    this.#orders.send(order, call.ticket, open, (order & ON_DEMAND) === 0 ? call.takeMessage() : undefined);
  }

  release(loan: number): void {
    this.#keepBehindFreeCalls();
    this.#orders.send(RELEASE, loan, 0);
  }

  setPinned(isPinned: boolean): void {
    Atomics.store(this.#replies.words, PINNED, Number(isPinned));
  }

  adopt(call: Call): void {
    call.holder = this;
    if (call.kind === BROADCAST) this.#broadcasts++;
    else this.calls++;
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
    encodeThrown(reason, call.abortion?.thrown, this.#setup);
    this.#orders.send(ABORT, call.ticket, 0, reason);
  }

  receive(parcel: Parcel): void {
    this.#replies.receive(parcel);
  }

  /** Reads up to `limit` replies, and sends the orders that waited for room. Returns whether there were any replies. */
  catchUp(limit: number): boolean {
    let count = 0;
    for (; count < limit && this.#replies.next(); count++) this.#readReply();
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
    const { tickets, nextDirect } = this.#queue;
    const calls = this.#queue.callsWithTickets().filter((call) => call.holder === this);
    return calls.sort((a, b) => tickets.age(b.ticket, nextDirect) - tickets.age(a.ticket, nextDirect));
  }

  /** Orders go ahead of the calls that wait, but calls for which this worker has room do not wait. */
  #keepBehindFreeCalls(): void {
    const room = this.#queue.size > 0 ? this.room : 0;
    if (room > 0)
      this.#orders.write(CLAIM_FIRST, (this.#answered + this.calls + room) | 0, this.#queue.writer.tail);
  }

  #remove(call: Call): void {
    this.#queue.freeTicket(call);
    if (call.kind === BROADCAST) this.#broadcasts--;
    else this.calls--;
  }

  #readReply(): void {
    const { kind, id } = this.#replies;
    const reply = kind & KIND_MASK;
    if (reply === FLUSHED) {
      this.#held.shift()?.settle();
      return;
    }
    const call = this.#queue.callWith(id);
    if (call.holder !== this) this.#queue.handOver(call);
    if (reply === DEMAND) {
      this.#deliver(call);
      return;
    }
    this.wasUsed = true;
    if (reply <= DONE) {
      this.#end(call, kind);
    } else if (reply === ITEM) {
      this.tasks++;
      this.#reader.readItem(call);
    } else if (reply === PART) {
      const parts = call.extras?.parts as Parts;
      parts.pay ??= (credit) => {
        if (call.holder === this) this.#orders.send(CREDIT, call.ticket, credit);
      };
      this.#reader.readPart(call, parts);
    } else {
      this.#reader.readProgress(call, call.extras?.progress as Progress);
    }
  }

  #deliver(call: Call): void {
    if (!this.#host.isWorking || Atomics.load(this.#replies.words, CLOSED) === 1) return;
    // What has been moved to this worker cannot be given to another.
    if (call.extras?.transfer !== undefined) call.attempts = MAX_ATTEMPTS;
    const message = call.takeMessage();
    this.#host.post(pack(message, true), true);
    message.recycle();
  }

  #end(call: Call, kind: number): void {
    const reply = kind & KIND_MASK;
    const outcome = this.#reader.readOutcome(call, reply);
    if (reply !== DONE) this.tasks++;
    this.#remove(call);
    if (call.kind !== BROADCAST) this.#answered = (this.#answered + 1) | 0;
    if ((kind & PRINTED) === 0) call.conclude(outcome);
    else
      this.#held.push(
        new HeldReply(call, outcome, this.#host.killTimeout, () => this.#queue.writer.masterBell.ring()),
      );
    if ((kind & SPENT) !== 0) this.#host.onSpent();
  }
}
