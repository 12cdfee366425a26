import { clock } from '../real-time.js';

/** An action counts for at least this many times what it took. */
const WEIGHT = 50;

/** Lets an action happen in bursts, but in the long run at most once in each interval, and for 2% of the time. */
export class Throttle {
  readonly #interval: number;
  readonly #burst: number;
  /** When all that it has let through will have been paid for. */
  #paidAt = 0;

  /** So many quick actions may happen in a row. */
  constructor(burst: number, interval: number) {
    this.#interval = interval;
    this.#burst = (burst - 1) * interval;
  }

  run(action: () => void): void {
    const now = clock.now();
    if (this.#paidAt > now + this.#burst) return;
    action();
    this.#paidAt = Math.max(this.#paidAt, now) + Math.max((clock.now() - now) * WEIGHT, this.#interval);
  }
}
