// While others keep up with a brisk flow of calls, a further worker would only take a core from them or from the
// master. So it stands by: it is not woken for calls, and looks again by itself. The first worker never does.

import type { Setup } from '../protocol/messages.js';
import type { Bell } from '../transport/bell.js';
import type { QueueReader } from '../transport/queue.js';

/** Calls a millisecond. If others take this many, and leave it none, they need no help. */
const BRISK_CALLS = 100;
/** At this many the master needs a core of its own. A worker that has none then stands by even while calls wait. */
const FLOOD_CALLS = 400;
const SAMPLE_MILLISECONDS = 0.1;
/** It looks again after this long, and while a flood lasts after ever longer. */
const FIRST_MILLISECONDS = 0.25;
const MAX_MILLISECONDS = 2;

export class StandBy {
  /** Whether it leaves the calls that wait to others. */
  isInFlood = false;
  readonly #queue: QueueReader;
  readonly #bell: Bell;
  readonly #isFirst: boolean;
  readonly #lacksCore: boolean;
  #milliseconds = FIRST_MILLISECONDS;
  /** When it last ran out of calls, and where the queue's tail would be if it had taken all since. */
  #idleAt = 0;
  #ownTail: number;
  /** When it last measured the flow, and where the queue's head was. */
  #sampledAt = 0;
  #head: number;

  constructor({ slot, cores, hasThread }: Setup, queue: QueueReader, bell: Bell) {
    this.#queue = queue;
    this.#bell = bell;
    this.#isFirst = slot === 0;
    this.#lacksCore = hasThread && slot > 0 && slot + 1 >= cores;
    this.#ownTail = this.#head = queue.tail;
  }

  noteClaim(): void {
    this.#ownTail = (this.#ownTail + 1) | 0;
  }

  /** For before a claim. Sets `isInFlood`, and returns it. */
  checkFlood(now: number, isIdle: boolean): boolean {
    if (this.#lacksCore && now > this.#sampledAt + SAMPLE_MILLISECONDS) {
      const { head } = this.#queue;
      this.isInFlood = ((head - this.#head) | 0) > FLOOD_CALLS * (now - this.#sampledAt);
      this.#sampledAt = now;
      this.#head = head;
      if (!this.isInFlood) this.#milliseconds = FIRST_MILLISECONDS;
    }
    this.isInFlood &&= isIdle;
    return this.isInFlood;
  }

  /** For when it has run out of calls. */
  isUnneeded(now: number): boolean {
    if (this.#isFirst) return false;
    const { tail } = this.#queue;
    const isBrisk = ((tail - this.#ownTail) | 0) > BRISK_CALLS * (now - this.#idleAt) + 1;
    this.#idleAt = now;
    this.#ownTail = tail;
    return isBrisk;
  }

  /** Blocks the thread for a moment, or until it is rung. */
  wait(): void {
    if (this.#bell.block(this.#milliseconds)) this.isInFlood = false;
    if (this.isInFlood) this.#milliseconds = Math.min(this.#milliseconds * 2, MAX_MILLISECONDS);
  }
}
