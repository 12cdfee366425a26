// Each member says on a line of its own what it has arrived for, and then reads the others' lines.

import { CyclepoolError } from '@cyclepool/core';
import type { Setup } from '../protocol/messages.js';
import { clock } from '../real-time.js';
import * as ms from '../timing.js';
import { BackOff, pause } from '../transport/waiter.js';
import { describe, LEAVE, type Operation, operation } from './operations.js';
import { COUNT, DETAIL, GRAIN, KIND, lineOf, PHASE, placeOf, TAKEN, TeamWords } from './words.js';

const SPINS_A_CLOCK_READ = 32;

/** What the members throw that are not the cause. The caller never sees it. */
export function teamFailed(): DOMException {
  return new DOMException('The team has ended: a member has failed, or the call was aborted.', 'AbortError');
}

/** A worker has one, which it uses in one team after another. */
export class Barrier {
  readonly shared: TeamWords;
  rank = 0;
  size = 0;
  /** That of the next arrival. */
  phase = 0;
  readonly #slot: number;
  readonly #cores: number;
  readonly #spins = new BackOff();

  constructor({ queue, slot, cores }: Setup) {
    this.shared = new TeamWords(queue);
    this.#slot = slot;
    this.#cores = cores;
  }

  /** For a member that begins. */
  join(): void {
    this.rank = this.shared.rankOf(this.#slot);
    this.size = this.shared.size;
    this.phase = 1;
  }

  /** Returns when all have arrived for the same thing. Throws if they disagree, or the team has failed. */
  meet(own: Operation): void {
    const { words, floats } = this.shared;
    const { phase } = this;
    let isLast = true;
    this.#arrive(own);
    for (let other = 0; other < this.size; other++) {
      if (other === this.rank) continue;
      if (!this.#hasArrived(other)) {
        isLast = false;
        this.#waitFor(other);
      }
      const place = placeOf(other, phase);
      const isSame =
        words[place + KIND] === own.kind &&
        words[place + DETAIL] === own.detail &&
        floats[(place + COUNT) >> 1] === own.count &&
        floats[(place + GRAIN) >> 1] === own.grain;
      if (!isSame) throw this.#disagreement(other);
    }
    if (isLast) this.shared.ring();
    this.phase = (phase + 1) | 0;
  }

  /** For a member whose task has returned. It waits for nobody. */
  leave(): void {
    this.#arrive(operation(LEAVE));
    this.shared.ring();
  }

  #arrive({ kind, count, grain, detail }: Operation): void {
    const { words, floats } = this.shared;
    const { rank, phase } = this;
    const place = placeOf(rank, phase);
    words[place + KIND] = kind;
    words[place + DETAIL] = detail;
    floats[(place + COUNT) >> 1] = count;
    floats[(place + GRAIN) >> 1] = grain;
    // All have done with the last phase's pieces, and none can come to the next one's before this store.
    words[placeOf(rank, phase + 1) + TAKEN] = 0;
    Atomics.store(words, lineOf(rank) + PHASE, phase);
  }

  #hasArrived(other: number): boolean {
    return ((Atomics.load(this.shared.words, lineOf(other) + PHASE) - this.phase) | 0) >= 0;
  }

  #waitFor(other: number): void {
    if (this.size <= this.#cores && this.#spins.isDue()) {
      const hasPaid = this.#spinFor(other);
      this.#spins.note(hasPaid);
      if (hasPaid) return;
    }
    this.shared.sleepUntil(() => this.#hasArrived(other) || this.shared.culprit >= 0);
    if (!this.#hasArrived(other)) throw teamFailed();
  }

  /** Returns whether it has arrived. */
  #spinFor(other: number): boolean {
    for (let deadline = Infinity; !this.shared.hasFailed; ) {
      for (let i = 0; i < SPINS_A_CLOCK_READ; i++) if (this.#hasArrived(other)) return true;
      const now = clock.now();
      if (now > deadline) break;
      deadline = Math.min(deadline, now + ms.TEAM_SPIN);
      pause?.();
    }
    return false;
  }

  #disagreement(other: number): CyclepoolError {
    const [first, second] = [Math.min(this.rank, other), Math.max(this.rank, other)].map((rank) =>
      this.#describe(rank),
    );
    return new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `The members of a team disagree: ${first}, but ${second}. All must make the same calls, in the same order.`,
    );
  }

  #describe(rank: number): string {
    const { words, floats } = this.shared;
    const place = placeOf(rank, this.phase);
    const [count, grain] = [floats[(place + COUNT) >> 1], floats[(place + GRAIN) >> 1]];
    return `member ${rank} ${describe(operation(words[place + KIND], count, grain, words[place + DETAIL]))}`;
  }
}
