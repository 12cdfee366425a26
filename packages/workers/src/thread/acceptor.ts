// What a worker does next: it obeys its orders first, and then claims a call from the queue.

import { clock } from '../builtins.js';
import { decode } from '../codec/decode.js';
import type { Parcel } from '../codec/parcel.js';
import { ABORT, CLAIM_FIRST, DISMISS, RELEASE, SERVE, type Setup } from '../protocol/messages.js';
import { Bell } from '../transport/bell.js';
import { HUNGRY, ORDERS, PINNED, WORKER_BELL } from '../transport/layout.js';
import { type Duty, Loop } from '../transport/loop.js';
import { Patience } from '../transport/patience.js';
import type { QueueReader } from '../transport/queue.js';
import { RingReader } from '../transport/ring.js';
import type { Runner } from './runner.js';

/** Others that take calls at least this often, each millisecond, need no help. */
const BRISK_CALLS = 100;
const STAND_BY_MILLISECONDS = 0.25;

export class Acceptor implements Duty {
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #runner: Runner;
  readonly #orders: RingReader;
  readonly #bell: Bell;
  readonly #loop: Loop;
  readonly #patience: Patience;
  /** When it last ran out of calls, and where the queue's tail would be if it had taken all since. */
  #idleAt = 0;
  #ownTail = 0;
  #isServing = false;
  /** Whether HUNGRY may be set. The master sets it along with SERVE. */
  #isHungry = true;

  constructor(setup: Setup, queue: QueueReader, runner: Runner) {
    this.#setup = setup;
    this.#queue = queue;
    this.#runner = runner;
    this.#orders = new RingReader(setup.link, ORDERS, queue.masterBell);
    this.#bell = new Bell(this.#orders.words, WORKER_BELL);
    this.#patience = new Patience(this.#bell);
    this.#loop = new Loop(this.#bell, this);
    runner.onReply = () => this.#loop.resume();
  }

  /** Whether some lease may show this worker's heap. */
  get isPinned(): boolean {
    return this.#runner.loans.count > 0 || Atomics.load(this.#orders.words, PINNED) === 1;
  }

  receive(parcel: Parcel): void {
    this.#orders.receive(parcel);
    this.#loop.wake();
  }

  /** At the exit: frees what was released, and leaves the calls to the master. */
  close(): void {
    this.#loop.stop();
    this.#runner.close();
    const orders = this.#orders;
    while (orders.next()) if (orders.kind === RELEASE) this.#runner.loans.release(orders.id);
  }

  linger(): boolean {
    if (!this.#isServing || !this.#runner.isIdle || this.#orders.awaitsParcel) return false;
    return this.#patience.spin() || this.#standBy() || this.#patience.doze();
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
    this.#runner.begin(queue);
    return true;
  }

  /** Follows the orders, up to the first that runs the user's code. Returns whether there was one. */
  #obey(): boolean {
    const orders = this.#orders;
    const runner = this.#runner;
    let hasRun = false;
    while (!hasRun && orders.next()) {
      const { kind, id } = orders;
      if (kind === RELEASE) {
        runner.loans.release(id);
      } else if (kind === ABORT) {
        runner.abort(id, () => decode(orders.reader, this.#setup.heaps));
        hasRun = true;
      } else if (kind === CLAIM_FIRST) {
        hasRun =
          this.#isServing && runner.callsBegun === id && runner.wantsCall() && this.#claim(orders.argument);
      } else if (kind === SERVE || kind === DISMISS) {
        this.#isServing = kind === SERVE;
      } else if (this.#queue.tickets.claim(id, orders.argument, this.#setup.slot)) {
        this.#setHungry(false);
        runner.begin(orders);
        hasRun = true;
      }
    }
    orders.release();
    return hasRun;
  }

  #setHungry(isHungry: boolean): void {
    if (!isHungry && !this.#isHungry) return;
    this.#isHungry = isHungry;
    Atomics.store(this.#orders.words, HUNGRY, Number(isHungry));
    if (isHungry) this.#queue.noteHunger();
  }
}
