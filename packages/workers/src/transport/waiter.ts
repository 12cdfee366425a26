// Waking a thread through its event loop is nearly the whole cost of a lone call. Two ways of waiting save it:
// spinning, while the other side has a core of its own, and blocking for a moment, where it has none or is slower.
// Where calls are rare, both only burn time. So each is used only while it has been paying off.

import { clock } from '../real-time.js';
import * as ms from '../timing.js';
import type { Bell } from './bell.js';

const MAX_SKIPS = 1024;
export const pause: (() => void) | undefined = (Atomics as { pause?: () => void }).pause;

/** Each try in vain doubles the number of chances that are let pass before the next. */
export class BackOff {
  #penalty = 0;
  #skips = 0;

  isDue(): boolean {
    if (this.#skips === 0) return true;
    this.#skips--;
    return false;
  }

  note(hasPaid: boolean): void {
    this.#skips = hasPaid ? 0 : this.#penalty;
    this.#penalty = hasPaid ? this.#penalty >> 1 : Math.min(this.#penalty * 2 + 1, MAX_SKIPS);
  }
}

/** Each method returns whether the bell has rung. */
export class Waiter {
  readonly #bell: Bell;
  readonly #spins = new BackOff();
  readonly #dozes = new BackOff();

  constructor(bell: Bell) {
    this.#bell = bell;
  }

  spin(): boolean {
    if (!this.#spins.isDue()) return false;
    const deadline = clock.now() + ms.SPIN;
    for (let round = 1; !this.#bell.isRung; round++) {
      pause?.();
      if (round % 32 === 0 && clock.now() > deadline) break;
    }
    // A ring that came while this thread was off its core says nothing for spinning.
    this.#spins.note(clock.now() <= deadline);
    return this.#bell.isRung;
  }

  /** For workers only: the master's event loop has other things to do. */
  doze(now: number): boolean {
    if (!this.#dozes.isDue()) return false;
    const hasRung = this.#bell.block(ms.MAX_DOZE);
    this.#dozes.note(clock.now() <= now + ms.SHORT_DOZE);
    return hasRung;
  }
}
