// How the master and each worker serve their bells. A turn of the event loop costs more than a call, so while
// there is work they go on without one, for a slice of time. Between two steps all microtasks run, so that
// what the first one set going gets as far as it can.

import { nextTick } from '../builtins.js';
import { clock } from '../real-time.js';
import * as ms from '../timing.js';
import type { Bell } from './bell.js';

const RESOLVED = Promise.resolve();

export interface Poller {
  /** Does what there is to do, and returns whether the user's code has run, or is about to. */
  poll(now: number): boolean;
  /** With nothing to do, it may hold the thread for a moment. Returns whether there may be something now. */
  wait(now: number): boolean;
  /** Whether it has left work undone, for which nobody will ring. */
  readonly mustNotSleep?: boolean;
}

export class Loop {
  readonly #bell: Bell;
  readonly #poller: Poller;
  /** Whether a step is under way or scheduled. */
  #isStepping = false;
  /** Whether a sleep is under way. It cannot be cancelled, so steps may be too. */
  #isAsleep = false;
  #isStopped = false;
  /** `nextTick` may be a test's fake. Then each step takes a turn of the event loop. */
  #ticks: 'untried' | 'real' | 'fake' = 'untried';
  /** How many polls in a row have found work, up to 2. */
  #streak = 0;
  #sliceEnd = 0;

  /** It first polls when the bell is rung. */
  constructor(bell: Bell, poller: Poller) {
    this.#bell = bell;
    this.#poller = poller;
    nextTick(() => {
      if (this.#ticks === 'untried') this.#ticks = 'real';
    });
    this.#sleep();
  }

  /** For news that comes from this thread itself. */
  resume(): void {
    if (this.#isStepping) return;
    this.#isStepping = true;
    this.#stepSoon();
  }

  /** For news that the event loop has brought. */
  wake(): void {
    this.#sliceEnd = clock.now() + ms.SLICE;
    this.resume();
  }

  stop(): void {
    this.#isStopped = true;
    // A sleep that never ends would keep its buffer for good.
    this.#bell.ring();
  }

  readonly #onRung = (): void => {
    this.#isAsleep = false;
    if (this.#ticks === 'untried') this.#ticks = 'fake';
    const now = clock.now();
    this.#sliceEnd = now + ms.SLICE;
    if (this.#isStepping) return;
    this.#isStepping = true;
    this.#step(now);
  };

  #stepSoon(): void {
    if (this.#ticks === 'real') void RESOLVED.then(this.#stepNextTick);
    else this.#yield();
  }

  readonly #stepNextTick = (): void => nextTick(this.#stepInSlice);

  readonly #stepInSlice = (): void => {
    const now = clock.now();
    if (now < this.#sliceEnd) this.#step(now);
    else this.#yield();
  };

  #step(now: number): void {
    if (this.#isStopped) return;
    try {
      if (this.#pollOrWait(now)) this.#stepSoon();
      else if (this.#poller.mustNotSleep) this.#yield();
      else this.#sleep();
    } catch (error) {
      // A program that survives the uncaught error must find the loop running.
      this.#yield();
      throw error;
    }
  }

  #pollOrWait(start: number): boolean {
    // The bell must stay as it is for a sleep that is under way.
    if (this.#isAsleep) return this.#poller.poll(start);
    // In a flow it stays rung, which spares the others a write. A lone call would pay for that with one more poll.
    if (this.#streak > 1 && this.#poller.poll(start)) return true;
    for (let now = start; ; now = clock.now()) {
      this.#bell.clear();
      const hasWorked = this.#poller.poll(now);
      this.#streak = hasWorked ? Math.min(this.#streak + 1, 2) : 0;
      if (hasWorked) return true;
      if (now > this.#sliceEnd || !this.#poller.wait(now)) return false;
    }
  }

  #yield(): void {
    this.#bell.ring();
    this.#sleep();
  }

  #sleep(): void {
    this.#isStepping = false;
    if (this.#isAsleep || this.#isStopped) return;
    this.#isAsleep = true;
    this.#bell.sleep(this.#onRung);
  }
}
