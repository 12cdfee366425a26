// Gets a generation's calls to its workers, and their replies back.
//
// A call waits in the backlog until the queue has room for it. Three sorts skip the queue, and go to one free
// worker once all calls before them have begun: those that the queue cannot hold, those for which it matters
// whose heap has the fewest leases, and those that a busy worker could take from an idle one. A broadcast goes to
// its worker at once.

import { realTimers } from '../../builtins.js';
import type { SharedView } from '../../codec/binaries.js';
import { notCloneable } from '../../codec/errors.js';
import type { Rules } from '../../codec/format.js';
import { Message } from '../../codec/message.js';
import { encodeAndMove } from '../../codec/transfer.js';
import { BATCH, BORROW, BROADCAST, ON_DEMAND } from '../../protocol/messages.js';
import { type Duty, Loop } from '../../transport/loop.js';
import { Waiter } from '../../transport/waiter.js';
import type { Slot } from '../lifecycle/slot.js';
import type { Worker } from '../lifecycle/worker.js';
import type { Totals } from '../metrics/meter.js';
import type { Batch } from '../results/batch.js';
import { Failure } from '../results/failure.js';
import { Backlog } from './backlog.js';
import type { Call } from './call.js';
import { SharedQueue } from './call-queue.js';
import type { Exchange } from './link.js';

/** Far beyond any real value. It stops a getter that nests for ever before the master's memory is gone. */
const MAX_INPUT_DEPTH = 100_000;
/** One worker is rung for each call. If it is blocked, say by a timer of its own, all are rung after this long. */
const UNCLAIMED_MILLISECONDS = 20;

/** Streams can keep a ring from ever being empty, so after this many replies the program gets a turn. */
const REPLIES_AT_ONCE = 4096;

export interface DispatchHost {
  readonly rules: Rules;
  readonly concurrency: number;
  readonly queueBuffer: SharedArrayBuffer;
  /** Keeps the leases that these views show intact, until the function that it returns is called. */
  pinViews(views: readonly SharedView[]): (() => void) | undefined;
  /** Some call may have begun or settled. */
  onChange(): void;
}

export class Dispatcher implements Duty {
  readonly queue: SharedQueue;
  readonly #backlog = new Backlog(() => this.queue.writer.masterBell.ring());
  readonly #slots: readonly Slot[];
  readonly #host: DispatchHost;
  readonly #rules: Rules;
  readonly #loop: Loop;
  readonly #waiter: Waiter;
  /** Whether some slot may have broadcasts waiting. */
  #hasBroadcasts = false;
  /** A getter in an input may make a call of its own. */
  #isDispatching = false;
  #isDraining = false;
  #reminder: NodeJS.Timeout | undefined;

  constructor(slots: readonly Slot[], host: DispatchHost) {
    this.#slots = slots;
    this.#host = host;
    this.#rules = { ...host.rules, maxDepth: MAX_INPUT_DEPTH };
    this.queue = new SharedQueue(host.queueBuffer, {
      claimerIn: (slot) => (slots[slot].worker as Worker).exchange,
      onWithdrawal: () => this.queue.writer.masterBell.ring(),
    });
    this.#waiter = new Waiter(this.queue.writer.masterBell);
    this.#loop = new Loop(this.queue.writer.masterBell, this);
  }

  /** Whether any call has not begun. */
  get hasWaiting(): boolean {
    this.queue.handOverBegun();
    return this.#backlog.size + this.queue.size > 0;
  }

  /** How many calls there are beyond what the free workers can take. Negative if they could take more. */
  get excess(): number {
    let excess = this.#backlog.size + this.queue.size;
    for (const { worker } of this.#slots) if (worker?.isServing) excess -= worker.exchange.room;
    return excess;
  }

  addTo(totals: Totals): void {
    totals.queued += this.#backlog.size;
    for (const { broadcasts } of this.#slots) totals.queued += broadcasts.size;
    for (const { ticket } of this.queue.callsWithTickets())
      totals[this.queue.tickets.hasBegun(ticket) ? 'running' : 'queued']++;
  }

  submit(call: Call): void {
    const backlog = this.#backlog;
    backlog.push(call);
    if (backlog.size === 1) this.#dispatch();
    // The input of a call that a free worker can take is cloned at once, even if it has to wait for its turn.
    else if (backlog.size <= this.#slots.length * this.#host.concurrency && this.excess <= 0)
      this.#encode(call, backlog);
  }

  submitTo(slot: Slot, call: Call): void {
    slot.broadcasts.push(call);
    this.#hasBroadcasts = true;
    this.#dispatch();
  }

  /** For a worker that has become ready. The broadcasts that waited for it go first. */
  admit(worker: Worker): void {
    this.#sendBroadcasts();
    worker.exchange.serve();
    this.#dispatch();
    if (this.queue.size > 0) worker.exchange.feed();
  }

  /** After a worker's exit. `unbegun` are the calls that it had been given, which keep their places. */
  takeBack(slot: Slot, unbegun: Call[]): void {
    for (const call of unbegun.reverse()) {
      if (call.kind === BROADCAST) {
        slot.broadcasts.unshift(call);
      } else {
        this.queue.recall(this.#backlog);
        this.#backlog.unshift(call);
      }
    }
    this.#hasBroadcasts = true;
    this.#feedAll();
    this.queue.writer.masterBell.ringAnew();
  }

  /** From now on the host also hears when calls begin. */
  drain(): void {
    this.#isDraining = true;
    this.queue.writer.watch(true);
  }

  /** Fails the calls that have not begun, and then aborts the others. */
  abortAll(failure: Failure): void {
    this.queue.recall(this.#backlog);
    this.#backlog.failAll(failure);
    for (const { broadcasts } of this.#slots) broadcasts.failAll(failure);
    for (const call of this.queue.callsWithTickets()) call.abort(failure);
  }

  /** After the last worker's exit. */
  close(): void {
    realTimers.clearTimeout(this.#reminder);
    this.#loop.stop();
  }

  /** A parcel has come, which a reply may have waited for. */
  onParcel(): void {
    this.#loop.wake();
  }

  /** Reads replies, and sends what can be sent. */
  act(): boolean {
    let hasSettled = false;
    for (const { worker } of this.#slots) if (worker?.exchange.catchUp(REPLIES_AT_ONCE)) hasSettled = true;
    this.#dispatch();
    this.#host.onChange();
    return hasSettled;
  }

  /** Behind a queue, replies are better read in bulk. */
  linger(): boolean {
    if (this.queue.size > this.#slots.length) return false;
    const expectsRing =
      this.queue.hasTicketsOut && !this.#slots.some(({ worker }) => worker?.exchange.awaitsParcel);
    return expectsRing && this.#waiter.spin();
  }

  #dispatch(): void {
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    try {
      do while (this.#sendNext());
      while (this.queue.writer.watch(this.#isDraining || this.#backlog.size > 0));
    } finally {
      this.#isDispatching = false;
    }
  }

  /** Returns whether there may be more to send. */
  #sendNext(): boolean {
    if (this.#hasBroadcasts) this.#sendBroadcasts();
    const backlog = this.#backlog;
    const call = backlog.first;
    if (call === undefined || !this.queue.hasFreeTicket) return false;
    if (call.message === undefined && !this.#encode(call, backlog)) return true;

    let worker = this.#needsChoice(call) ? this.#freeWorker() : undefined;
    if (worker?.exchange.isEmpty !== true && this.#offer(call, call.order)) return true;
    worker ??= this.#freeWorker();
    if (worker === undefined) return false;
    // A worker that has calls may be stuck in one, so this one waits for whichever asks for it.
    if (worker.exchange.calls > 0) return this.#offer(call, call.order | ON_DEMAND);
    backlog.remove(call);
    worker.exchange.send(call);
    return true;
  }

  #offer(call: Call, order: number): boolean {
    const fits = this.queue.offer(call, order, this.#backlog);
    if (fits) this.#feedOne();
    return fits;
  }

  #sendBroadcasts(): void {
    this.#hasBroadcasts = false;
    for (const { broadcasts, worker } of this.#slots) {
      for (
        let call = broadcasts.first;
        call !== undefined && worker?.isServing && this.queue.hasFreeTicket;
        call = broadcasts.first
      ) {
        if (call.message === undefined) {
          this.#encode(call, broadcasts);
        } else {
          broadcasts.remove(call);
          worker.exchange.send(call);
        }
      }
      this.#hasBroadcasts ||= broadcasts.size > 0;
    }
  }

  /** Gives the call its message. False if the call has failed or left `holder` meanwhile. */
  #encode(call: Call, holder: Backlog): boolean {
    const message = Message.take();
    const views: SharedView[] | undefined = typeof call.input === 'object' ? [] : undefined;
    message.string(call.task);
    try {
      if (call.kind === BATCH) (call.input as Batch).writeTo(message);
      else encodeAndMove(message, call.input, this.#rules, call.extras?.transfer, views);
    } catch (cause) {
      if (call.holder !== holder) return false;
      holder.remove(call);
      call.fail(new Failure(notCloneable(`The input of task "${call.task}"`, cause), 'shared'));
      this.queue.writer.masterBell.ring();
    }
    if (call.holder !== holder) return false;
    if (views !== undefined && views.length > 0) call.unpin ??= this.#host.pinViews(views);
    call.message = message;
    return true;
  }

  /** Whether it matters which of the free workers gets the call. */
  #needsChoice({ kind }: Call): boolean {
    const slots = this.#slots;
    if (slots.length === 1) return false;
    if (this.#host.concurrency > 1) return true;
    if (this.queue.size >= slots.length) return false;
    return kind === BORROW || slots.some(({ worker }) => worker !== undefined && worker.leases.count > 0);
  }

  /** If all calls in the queue have begun: the worker with room that has the fewest jobs, then leases. */
  #freeWorker(): Worker | undefined {
    this.queue.handOverBegun();
    if (this.queue.size > 0) return undefined;
    let best: Worker | undefined;
    for (const { worker } of this.#slots) {
      if (!worker?.isServing || worker.exchange.room === 0) continue;
      if (
        best === undefined ||
        (worker.exchange.jobs - best.exchange.jobs || worker.leases.count - best.leases.count) < 0
      )
        best = worker;
    }
    return best;
  }

  /** Rings the hungry worker that has the fewest jobs. */
  #feedOne(): void {
    const { writer } = this.queue;
    if (!writer.takeHunger()) return;
    let best: Exchange | undefined;
    let fewest = Number.POSITIVE_INFINITY;
    for (let i = 0; i < this.#slots.length && fewest > 0; i++) {
      const { worker } = this.#slots[i];
      const jobs = worker?.isServing ? worker.exchange.jobsIfHungry : -1;
      if (worker === undefined || jobs < 0) continue;
      // One that seems full may have sent a reply, so it is rung too, but is not counted on.
      if (worker.exchange.room === 0) {
        worker.exchange.feed();
      } else if (jobs < fewest) {
        best = worker.exchange;
        fewest = jobs;
      }
    }
    if (best === undefined) return;
    best.feed();
    writer.noteHunger();
    if (this.#slots.length > 1)
      this.#reminder ??= realTimers.setTimeout(this.#remind, UNCLAIMED_MILLISECONDS).unref();
  }

  readonly #remind = (): void => {
    this.#reminder = undefined;
    if (this.hasWaiting) this.#feedAll();
  };

  #feedAll(): void {
    for (const { worker } of this.#slots) if (worker?.isServing) worker.exchange.feed();
  }
}
