// While others keep up with a brisk flow of calls, a further worker would only take a core from them or from the
// master. So it stands by: it is not woken for calls, and looks again by itself. The first worker never does.

import type { Setup } from '../protocol/messages.js';
import * as ms from '../timing.js';
import type { Bell } from '../transport/bell.js';
import type { QueueReader } from '../transport/queue.js';

/** Calls a millisecond. If others take this many, and leave it none, they need no help. */
const BRISK_CALLS = 100;
/**
 * In a flood a worker stands by even while calls wait. It takes this many for the one that would leave the master
 * no core, and this many for those that have no core anyway.
 */
const FLOOD_CALLS = 400;
const CROWDED_FLOOD_CALLS = 20;

export class StandBy {
  /** Whether it leaves the calls that wait to others. */
  isInFlood = false;
  /** Whether a core is left for it, after the master and the workers before it. */
  readonly hasCore: boolean;
  readonly #queue: QueueReader;
  readonly #bell: Bell;
  readonly #isFirst: boolean;
  readonly #floodCalls: number;
  #milliseconds = ms.FIRST_STAND_BY;
  /** When it last ran out of calls, and where the queue's tail would be if it had taken all since. */
  #idleAt = 0;
  #ownTail: number;
  /** When it last measured the flow, where the queue's head was, and how many calls it has claimed since. */
  #sampledAt = 0;
  #head: number;
  #claims = 0;
  /** It was rung, perhaps for a call that it is preferred for. */
  #owesClaim = false;

  constructor({ slot, cores, hasThread }: Setup, queue: QueueReader, bell: Bell) {
    this.#queue = queue;
    this.#bell = bell;
    this.#isFirst = slot === 0;
    this.hasCore = !hasThread || slot === 0 || slot + 1 < cores;
    this.#floodCalls = this.hasCore ? Infinity : slot < cores ? FLOOD_CALLS : CROWDED_FLOOD_CALLS;
    this.#ownTail = this.#head = queue.tail;
  }

  noteClaim(): void {
    this.#owesClaim = false;
    this.#ownTail = (this.#ownTail + 1) | 0;
    this.#claims = (this.#claims + 1) | 0;
  }

  /** Sets `isInFlood`, and returns it. Tasks that await need no core, so they make no flood. */
  checkFlood(now: number, isFree: boolean): boolean {
    const sample = this.isInFlood ? ms.FLOOD_SAMPLE : ms.FLOW_SAMPLE;
    if (this.#floodCalls !== Infinity && now > this.#sampledAt + sample) {
      const { head, lastAwaited } = this.#queue;
      const calls = (head - this.#head) | 0;
      const hasAwaited = (lastAwaited - this.#head) >>> 0 <= calls;
      this.isInFlood =
        !hasAwaited && calls > this.#floodCalls * (now - this.#sampledAt) && calls > 1.5 * this.#claims;
      this.#sampledAt = now;
      this.#head = head;
      this.#claims = 0;
      if (!this.isInFlood) this.#milliseconds = ms.FIRST_STAND_BY;
    }
    this.isInFlood &&= isFree && !this.#owesClaim;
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
    this.#owesClaim = this.#bell.block(this.#milliseconds);
    if (this.isInFlood) this.#milliseconds = Math.min(this.#milliseconds * 2, ms.MAX_STAND_BY);
  }
}
