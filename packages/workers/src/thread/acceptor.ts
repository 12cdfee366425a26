// A worker's loop: it obeys its orders, then claims a call from the queue, and sleeps when there is neither.

import { decode } from '../codec/decode.js';
import type { Parcel } from '../codec/parcel.js';
import { ABORT, BROADCAST, RELEASE, SERVE, type Setup } from '../protocol/messages.js';
import { Bell } from '../transport/bell.js';
import { HUNGRY, ORDERS, PINNED, WORKER_BELL } from '../transport/layout.js';
import type { QueueReader } from '../transport/queue.js';
import { RingReader } from '../transport/ring.js';
import type { Runner } from './runner.js';
import { Spinner } from './spinner.js';

/** After this long, timers and I/O get a turn. */
const SLICE_MILLISECONDS = 1;
const RESOLVED = Promise.resolve();
const { nextTick } = process;

export class Acceptor {
  readonly #setup: Setup;
  readonly #queue: QueueReader;
  readonly #runner: Runner;
  readonly #orders: RingReader;
  readonly #bell: Bell;
  readonly #spinner = new Spinner();
  #isServing = false;
  /** Whether HUNGRY may be set. The master sets it along with SERVE. */
  #isHungry = true;
  /** Whether a step is under way or scheduled. */
  #isStepping = false;
  /** Whether a sleep is under way. It cannot be cancelled, so steps may be too. */
  #isAsleep = false;
  #sliceEnd = 0;

  constructor(setup: Setup, queue: QueueReader, runner: Runner) {
    this.#setup = setup;
    this.#queue = queue;
    this.#runner = runner;
    this.#orders = new RingReader(setup.link, ORDERS, queue.masterBell);
    this.#bell = new Bell(this.#orders.words, WORKER_BELL);
    runner.onReply = () => this.#resume();
    this.#sleep();
  }

  /** Whether some lease may show this worker's heap. */
  get isPinned(): boolean {
    return this.#runner.loans.count > 0 || Atomics.load(this.#orders.words, PINNED) === 1;
  }

  receive(parcel: Parcel): void {
    this.#orders.receive(parcel);
    this.#sliceEnd = performance.now() + SLICE_MILLISECONDS;
    this.#resume();
  }

  /** At the exit: frees what was released, and leaves the calls to the master. */
  close(): void {
    this.#runner.close();
    const orders = this.#orders;
    while (orders.next()) if (orders.kind === RELEASE) this.#runner.loans.release(orders.id);
  }

  #resume(): void {
    if (this.#isStepping) return;
    this.#isStepping = true;
    this.#stepSoon();
  }

  /** Once all microtasks have run, so that a task gets as far as it can before the next one begins. */
  #stepSoon(): void {
    void RESOLVED.then(this.#stepNextTick);
  }

  readonly #stepNextTick = (): void => nextTick(this.#step);

  readonly #step = (): void => {
    if (this.#runner.isClosed) return;
    if (performance.now() > this.#sliceEnd) {
      this.#bell.ring();
      this.#sleep();
    } else if (this.#act() || this.#actOnLastLook()) {
      this.#stepSoon();
    } else {
      this.#sleep();
    }
  };

  #actOnLastLook(): boolean {
    // The bell must stay as it is for a sleep that is under way.
    if (this.#isAsleep) return false;
    do {
      this.#bell.clear();
      if (this.#act()) return true;
    } while (
      this.#runner.isIdle &&
      !this.#orders.awaitsParcel &&
      this.#spinner.awaitRing(this.#bell) &&
      performance.now() < this.#sliceEnd
    );
    return false;
  }

  #sleep(): void {
    this.#isStepping = false;
    if (this.#isAsleep) return;
    this.#isAsleep = true;
    this.#bell.sleep(this.#onRung);
  }

  readonly #onRung = (): void => {
    this.#isAsleep = false;
    this.#sliceEnd = performance.now() + SLICE_MILLISECONDS;
    this.#resume();
  };

  /** Returns whether it ran any of the user's code. */
  #act(): boolean {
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
      if (queue.holdsCalls(tail)) {
        this.#setHungry(false);
        if (queue.claim(this.#setup.slot, tail)) {
          runner.begin(queue);
          return true;
        }
      }
      this.#setHungry(true);
      if (queue.tail === tail) return false;
    }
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
      } else if (kind > BROADCAST) {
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
