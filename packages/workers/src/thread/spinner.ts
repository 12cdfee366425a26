import type { Bell } from '../transport/bell.js';

/** Long enough for a sleeping master to wake and make its next call. */
const SPIN_MILLISECONDS = 0.05;
const MAX_SKIPS = 256;
const pause = (Atomics as { pause?: () => void }).pause;

/**
 * Waking a thread is nearly the whole cost of a lone call, and spinning saves it. But where calls are rare, or
 * the master needs this core, it only burns time. So each spin in vain doubles the pause before the next.
 */
export class Spinner {
  #penalty = 0;
  #skips = 0;

  /** Whether the bell rang in time. */
  awaitRing(bell: Bell): boolean {
    if (this.#skips > 0) {
      this.#skips--;
      return false;
    }
    const deadline = performance.now() + SPIN_MILLISECONDS;
    do {
      for (let i = 0; i < 20; i++) {
        pause?.();
        if (!bell.isRung) continue;
        // A ring that came while this thread was off the core says nothing for spinning.
        if (performance.now() < deadline) this.#penalty >>= 1;
        else this.#backOff();
        return true;
      }
    } while (performance.now() < deadline);
    this.#backOff();
    return false;
  }

  #backOff(): void {
    this.#skips = this.#penalty;
    this.#penalty = Math.min(this.#penalty * 2 + 1, MAX_SKIPS);
  }
}
