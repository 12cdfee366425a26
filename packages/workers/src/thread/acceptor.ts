// What a worker does next: it obeys its orders first, and then claims a call from the queue.

import { discardParcel, type Parcel, unpack } from '../codec/parcel.js';
import {
  ABORT,
  BROADCAST,
  CLAIM_FIRST,
  CREDIT,
  type Delivery,
  FETCH,
  KIND_MASK,
  RELEASE,
  type Setup,
} from '../protocol/messages.js';
import * as ms from '../timing.js';
import { Bell } from '../transport/bell.js';
import * as at from '../transport/layout.js';
import { Loop, type Poller } from '../transport/loop.js';
import type { QueueReader } from '../transport/queue.js';
import { RingReader } from '../transport/ring.js';
import { openInQueue } from '../transport/tickets.js';
import { Waiter } from '../transport/waiter.js';
import type { Admission } from './admission.js';
import type { Runner, RunnerListener } from './runner.js';
import { StandBy } from './stand-by.js';

/** What came of a look at the orders or the queue: the user's code may have run, it has to wait, or there was nothing. */
type Outcome = 'ran' | 'waits' | 'nothing';

/** A call that it has claimed, and whose parcel it waits for. */
type Fetching = { kind: number; ticket: number; number: number };

export class Acceptor implements Poller, RunnerListener {
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #runner: Runner;
  readonly #admission: Admission;
  readonly #orders: RingReader;
  readonly #bell: Bell;
  readonly #loop: Loop;
  readonly #waiter: Waiter;
  readonly #standBy: StandBy;
  /** For calls, by their numbers. One may come ahead of its claim, and then another worker may take the call. */
  readonly #parcels = new Map<number, Parcel>();
  /** Whether the order that is loaded is a broadcast that may not begin yet. */
  #isOrderHeld = false;
  /** Whether AVAILABLE may be set. */
  #isAvailable = true;
  /** Whether the last job that it began was a broadcast. */
  #wasBroadcast = false;
  #fetching: Fetching | undefined;
  /** A CLAIM_FIRST that it has not finished with. */
  #claimFirst: { answered: number; tail: number } | undefined;
  /** The number of the call that it is leaving to a preferred worker. */
  #heldBack: number | undefined;

  constructor(setup: Setup, queue: QueueReader, runner: Runner) {
    this.#setup = setup;
    this.#queue = queue;
    this.#runner = runner;
    this.#admission = runner.admission;
    this.#orders = new RingReader(setup.link, at.ORDERS, queue.masterBell);
    this.#bell = new Bell(this.#orders.words, at.WORKER_BELL);
    this.#waiter = new Waiter(this.#bell);
    this.#standBy = new StandBy(setup, queue, this.#bell);
    this.#loop = new Loop(this.#bell, this);
    runner.listener = this;
  }

  /** Whether some lease may show this worker's heap. */
  get isPinned(): boolean {
    return this.#runner.loans.count > 0 || Atomics.load(this.#orders.words, at.PINS) > 1;
  }

  get mustNotSleep(): boolean {
    return this.#standBy.isInFlood;
  }

  receive({ parcel, isForCall, key }: Delivery): void {
    const parcels = isForCall ? this.#parcels : this.#orders.parcels;
    if (this.#runner.isClosed || parcels.has(key)) discardParcel(parcel);
    else parcels.set(key, parcel);
    this.#loop.wake();
  }

  /** At the exit: frees what was released, and leaves the calls to the master. */
  close(): void {
    Atomics.store(this.#orders.words, at.CLOSED, 1);
    this.#loop.stop();
    this.#runner.close();
    const orders = this.#orders;
    orders.look();
    while (orders.next()) if (orders.kind === RELEASE) this.#runner.loans.release(orders.id, orders.reader);
    for (const parcel of this.#parcels.values()) discardParcel(parcel);
  }

  /** The program may answer the reply with another call, and the master must know by then that this worker has room. */
  beforeReply(): void {
    const queue = this.#queue;
    if (!this.#admission.hasRoom) return;
    if (!(queue.peek(queue.knownTail) || queue.peek(queue.tail))) this.#announce(at.WAKEABLE);
    else if (this.#prefersAnother()) this.#announce(at.STANDING_BY);
  }

  afterReply(): void {
    this.#loop.resume();
  }

  poll(now: number): boolean {
    const queue = this.#queue;
    const runner = this.#runner;
    runner.now = now;
    const isInFlood = this.#standBy.checkFlood(now, runner.isIdle && this.#admission.hasRoom);
    runner.replies.flush();
    if (this.#parcels.size > 0) this.#dropStaleParcels();
    if (this.#fetching !== undefined) return this.#beginFetched(this.#fetching);
    for (;;) {
      // Before the orders, so that no call is claimed ahead of an order that was given before it.
      const tail = queue.knownTail;
      const wasAhead = runner.replies.isAhead;
      const obeyed = this.#obey();
      if (obeyed !== 'nothing') return obeyed === 'ran';
      if (isInFlood || !this.#admission.mayBegin('call')) return false;
      // The master may have caught up only after that look at the orders, and released leases on its way.
      if (wasAhead) continue;
      const outcome = this.#claim(tail);
      if (outcome === 'ran') return true;
      // If it said so once more, it could undo the master's waking it, and be woken for a second call too.
      const isWakeable = Atomics.load(this.#orders.words, at.AVAILABLE) === at.WAKEABLE;
      if (queue.tail !== tail) continue;
      if (outcome === 'waits') this.#announce(at.STANDING_BY);
      else if (!isWakeable) this.#announce(at.WAKEABLE);
      else this.#orders.words[at.JOBS] = runner.jobs.size;
      // The master may have looked for an available worker before that.
      if (queue.tail === tail) return false;
    }
  }

  wait(now: number): boolean {
    const needsTurn = !this.#runner.isIdle || this.#orders.awaitsParcel || this.#heldBack !== undefined;
    if (!this.#setup.hasThread || !this.#admission.hasRoom || needsTurn) return false;
    if (this.#standBy.isInFlood) return this.#waitStandingBy();
    // After a broadcast all workers are awake, and this one would keep the core of another thread.
    if ((this.#standBy.hasCore || !this.#wasBroadcast) && this.#waiter.spin()) return true;
    if (this.#standBy.isUnneeded(now)) return this.#waitStandingBy();
    return this.#waiter.doze(now);
  }

  #waitStandingBy(): true {
    this.#announce(at.STANDING_BY);
    this.#standBy.wait();
    return true;
  }

  /** Follows the orders, up to the first that runs the user's code. */
  #obey(): Outcome {
    const orders = this.#orders;
    let outcome = this.#followClaimFirst();
    if (orders.look() || this.#isOrderHeld) {
      while (outcome === 'nothing' && (this.#isOrderHeld || orders.next())) outcome = this.#follow(orders);
      if (!this.#isOrderHeld) orders.release();
    }
    return outcome === 'nothing' && (orders.awaitsParcel || orders.isWriterBackedUp) ? 'waits' : outcome;
  }

  #follow({ kind, id, argument, reader }: RingReader): Outcome {
    const runner = this.#runner;
    switch (kind & KIND_MASK) {
      case BROADCAST:
        this.#isOrderHeld = !this.#admission.mayBegin('own');
        if (this.#isOrderHeld) return 'waits';
        if (!this.#queue.tickets.claim(id, argument, this.#setup.claimer)) return 'nothing';
        this.#announce(at.OCCUPIED);
        this.#wasBroadcast = true;
        runner.begin(kind, id, reader);
        return 'ran';
      case ABORT:
        runner.abort(id, reader);
        return 'ran';
      case CLAIM_FIRST:
        this.#claimFirst = { answered: id, tail: argument };
        return this.#followClaimFirst();
      case RELEASE:
        runner.loans.release(id, reader);
        return 'nothing';
      case CREDIT:
        runner.jobs.get(id)?.addCredit(argument);
        return 'nothing';
      default:
        this.#admission.allowance = argument;
        return 'nothing';
    }
  }

  #followClaimFirst(): Outcome {
    const admission = this.#admission;
    // While no work may begin, the calls keep their place ahead of a broadcast, which has to wait too.
    if (this.#claimFirst === undefined || !admission.mayBegin('own')) return 'nothing';
    const { answered, tail } = this.#claimFirst;
    const hadRoom = ((admission.claims - answered) | 0) < admission.allowance;
    const outcome = hadRoom && admission.mayBegin('call') ? this.#claim(tail) : 'nothing';
    if (outcome === 'nothing') this.#claimFirst = undefined;
    return outcome;
  }

  /** Claims the first open call before `tail`, unless it has to hold back. */
  #claim(tail: number): Outcome {
    const queue = this.#queue;
    while (queue.peek(tail)) {
      if (this.#prefersAnother()) {
        if (this.#holdBack()) return 'waits';
      } else {
        this.#announce(at.OCCUPIED);
        if (!queue.claim(this.#setup.claimer)) continue;
        this.#wasBroadcast = false;
        this.#admission.noteClaim();
        this.#standBy.noteClaim();
        this.#begin(queue);
        if (this.#runner.jobs.size > 0) queue.noteAwaited();
        return 'ran';
      }
    }
    return 'nothing';
  }

  /** Whether the call that it has peeked at is to be left to another worker for now. */
  #prefersAnother(): boolean {
    const { argument } = this.#queue;
    return argument !== 0 && argument !== this.#setup.claimer && this.#queue.hasPreference;
  }

  /** Has the loop woken when that call is taken, or the time is up. False if it is taken already. */
  #holdBack(): boolean {
    const { tickets, id, number } = this.#queue;
    if (this.#heldBack === number) return true;
    const isOpen = tickets.waitWhileOpen(id, openInQueue(number), ms.HOLD_BACK, (isLate) => {
      if (isLate) this.#queue.dropPreferences();
      if (this.#heldBack === number) this.#heldBack = undefined;
      this.#loop.wake();
    });
    if (isOpen) this.#heldBack = number;
    return isOpen;
  }

  #begin({ kind, id, number, reader }: QueueReader): void {
    if ((kind & at.IN_PARCEL) === 0) {
      this.#runner.begin(kind, id, reader);
      return;
    }
    this.#fetching = { kind, ticket: id, number };
    this.#admission.isFetching = true;
    if (!this.#beginFetched(this.#fetching)) this.#runner.replies.signal(FETCH, id);
  }

  /** False while it has to wait. */
  #beginFetched({ kind, ticket, number }: Fetching): boolean {
    const parcel = this.#parcels.get(number);
    if (parcel === undefined && !this.#queue.tickets.isAborted(ticket)) return false;
    if (!this.#admission.mayBegin('own')) return false;
    this.#queue.tickets.receive(ticket);
    this.#parcels.delete(number);
    this.#fetching = undefined;
    this.#admission.isFetching = false;
    this.#runner.begin(kind, ticket, parcel && unpack(parcel));
    return true;
  }

  #dropStaleParcels(): void {
    const { head } = this.#queue;
    for (const [number, parcel] of this.#parcels) {
      if (((head - number) | 0) <= 0 || number === this.#fetching?.number) continue;
      this.#parcels.delete(number);
      discardParcel(parcel);
    }
  }

  #announce(availability: number): void {
    if (availability === at.OCCUPIED && !this.#isAvailable) return;
    const { words } = this.#orders;
    this.#isAvailable = availability !== at.OCCUPIED;
    words[at.JOBS] = this.#runner.jobs.size;
    Atomics.store(words, at.AVAILABLE, availability);
  }
}
