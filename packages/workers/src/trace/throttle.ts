import { clock } from '../real-time.js';

/** An action counts for at least this long, and otherwise for this many times what it took. */
const MIN_MILLISECONDS = 50;
const WEIGHT = 50;

/** Lets an action happen in bursts, but in the long run 20 times a second at most, and for 2% of the time. */
export class Throttle {
  readonly #burst: number;
  /** When all that it has let through will have been paid for. */
  #paidAt = 0;

  /** So many quick actions may happen in a row. */
  constructor(burst: number) {
    this.#burst = (burst - 1) * MIN_MILLISECONDS;
  }

  run(action: () => void): void {
    const now = clock.now();
    if (this.#paidAt > now + this.#burst) return;
    action();
    this.#paidAt = Math.max(this.#paidAt, now) + Math.max((clock.now() - now) * WEIGHT, MIN_MILLISECONDS);
  }
}
