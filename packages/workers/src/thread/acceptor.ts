// What a worker does next: it obeys its orders first, and then claims a call from the queue.

import { clock } from '../builtins.js';
import { Message } from '../codec/message.js';
import { type Parcel, unpack } from '../codec/parcel.js';
import {
  ABORT,
  CLAIM_FIRST,
  CREDIT,
  DEMAND,
  type Delivery,
  DISMISS,
  ON_DEMAND,
  RELEASE,
  SERVE,
  type Setup,
} from '../protocol/messages.js';
import { Bell } from '../transport/bell.js';
import { CLOSED, HUNGRY, ORDERS, PINNED, WORKER_BELL } from '../transport/layout.js';
import { type Duty, Loop } from '../transport/loop.js';
import type { QueueReader } from '../transport/queue.js';
import type { Records } from '../transport/records.js';
import { RingReader } from '../transport/ring.js';
import { Waiter } from '../transport/waiter.js';
import type { Runner } from './runner.js';

/** Others that take calls at least this often, each millisecond, need no help. */
const BRISK_CALLS = 100;
const STAND_BY_MILLISECONDS = 0.25;

/** A call that the worker has claimed, and whose message it has asked for. */
interface Demanded {
  order: number;
  ticket: number;
  parcel?: Parcel;
}

export class Acceptor implements Duty {
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #runner: Runner;
  readonly #orders: RingReader;
  readonly #bell: Bell;
  readonly #loop: Loop;
  readonly #waiter: Waiter;
  /** When it last ran out of calls, and where the queue's tail would be if it had taken all since. */
  #idleAt = 0;
  #ownTail = 0;
  #isServing = false;
  /** Whether HUNGRY may be set. The master sets it along with SERVE. */
  #isHungry = true;
  #demanded: Demanded | undefined;
  /** A CLAIM_FIRST that it has not finished with. */
  #claimFirst: { callsBegun: number; tail: number } | undefined;

  constructor(setup: Setup, queue: QueueReader, runner: Runner) {
    this.#setup = setup;
    this.#queue = queue;
    this.#runner = runner;
    this.#orders = new RingReader(setup.link, ORDERS, queue.masterBell);
    this.#bell = new Bell(this.#orders.words, WORKER_BELL);
    this.#waiter = new Waiter(this.#bell);
    this.#loop = new Loop(this.#bell, this);
    runner.onReply = () => this.#loop.resume();
  }

  /** Whether some lease may show this worker's heap. */
  get isPinned(): boolean {
    return this.#runner.loans.count > 0 || Atomics.load(this.#orders.words, PINNED) === 1;
  }

  receive({ parcel, isDemanded }: Delivery): void {
    if (!isDemanded) this.#orders.receive(parcel);
    else if (this.#demanded !== undefined) this.#demanded.parcel = parcel;
    this.#loop.wake();
  }

  /** At the exit: frees what was released, and leaves the calls to the master. */
  close(): void {
    Atomics.store(this.#orders.words, CLOSED, 1);
    this.#loop.stop();
    this.#runner.close();
    const orders = this.#orders;
    while (orders.next()) if (orders.kind === RELEASE) this.#runner.loans.release(orders.id);
  }

  linger(): boolean {
    if (!this.#setup.hasThread || !this.#isServing || !this.#runner.isIdle || this.#orders.awaitsParcel)
      return false;
    if (this.#demanded !== undefined) return false;
    return this.#waiter.spin() || this.#standBy() || this.#waiter.doze();
  }

  /**
   * While others keep up with a brisk flow, being woken for each call would only take a core from them or
   * from the master. So it asks not to be, and looks again by itself. The first worker never does this.
   */
  #standBy(): boolean {
    const now = clock.now();
    const { tail } = this.#queue;
    const isBrisk = ((tail - this.#ownTail) | 0) > BRISK_CALLS * (now - this.#idleAt) + 1;
    this.#idleAt = now;
    this.#ownTail = tail;
    if (!isBrisk || this.#setup.slot === 0) return false;
    this.#setHungry(false);
    this.#bell.block(STAND_BY_MILLISECONDS);
    return true;
  }

  act(): boolean {
    const queue = this.#queue;
    const orders = this.#orders;
    const runner = this.#runner;
    runner.replies.flush();
    if (this.#demanded !== undefined) return this.#beginDemanded(this.#demanded);
    for (;;) {
      // Both are read before the orders, so that no call is claimed ahead of an order that was given before it.
      const { tail } = queue;
      const isComplete = !orders.isWriterStalled;
      if (this.#obey()) return true;
      if (!isComplete || orders.awaitsParcel || !this.#isServing || !runner.wantsCall()) return false;
      if (this.#claim(tail)) return true;
      this.#setHungry(true);
      if (queue.tail === tail) return false;
    }
  }

  /** Begins the first open call before `tail`, if there is one. */
  #claim(tail: number): boolean {
    const queue = this.#queue;
    if (!queue.holdsCalls(tail)) return false;
    this.#setHungry(false);
    if (!queue.claim(this.#setup.slot, tail)) return false;
    this.#ownTail = (this.#ownTail + 1) | 0;
    this.#begin(queue);
    return true;
  }

  /** For the record of a call that it has claimed. */
  #begin({ kind, id, reader }: Records): void {
    if ((kind & ON_DEMAND) === 0) {
      this.#runner.begin(kind, id, reader);
    } else {
      this.#demanded = { order: kind, ticket: id };
      this.#runner.replies.send(DEMAND, id, 0, Message.take());
    }
  }

  #beginDemanded({ order, ticket, parcel }: Demanded): boolean {
    if (parcel === undefined) return false;
    this.#demanded = undefined;
    this.#runner.begin(order, ticket, unpack(parcel));
    return true;
  }

  /** Returns whether a CLAIM_FIRST has had it claim a call. */
  #claimsFirst(): boolean {
    if (this.#claimFirst === undefined) return false;
    const { callsBegun, tail } = this.#claimFirst;
    const isDue = this.#isServing && ((this.#runner.callsBegun - callsBegun) | 0) < 0;
    if (isDue && this.#runner.wantsCall() && this.#claim(tail)) return true;
    this.#claimFirst = undefined;
    return false;
  }

  /** Follows the orders, up to the first that runs the user's code. Returns whether there was one. */
  #obey(): boolean {
    const orders = this.#orders;
    const runner = this.#runner;
    let hasRun = this.#claimsFirst();
    while (!hasRun && orders.next()) {
      const { kind, id } = orders;
      if (kind === RELEASE) {
        runner.loans.release(id);
      } else if (kind === ABORT) {
        runner.abort(id, orders.reader);
        hasRun = true;
      } else if (kind === CREDIT) {
        runner.jobs.get(id)?.addCredit(orders.argument);
      } else if (kind === CLAIM_FIRST) {
        this.#claimFirst = { callsBegun: id, tail: orders.argument };
        hasRun = this.#claimsFirst();
      } else if (kind === SERVE || kind === DISMISS) {
        this.#isServing = kind === SERVE;
      } else if (this.#queue.tickets.claim(id, orders.argument, this.#setup.slot)) {
        this.#setHungry(false);
        this.#begin(orders);
        hasRun = true;
      }
    }
    orders.release();
    return hasRun;
  }

  #setHungry(isHungry: boolean): void {
    if (!isHungry && !this.#isHungry) return;
    this.#isHungry = isHungry;
    Atomics.store(this.#orders.words, HUNGRY, isHungry ? this.#runner.jobs.size + 1 : 0);
    if (isHungry) this.#queue.noteHunger();
  }
}
