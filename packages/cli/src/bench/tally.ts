import { ascending, quantile } from './statistics.js';
import type { Timing } from './timing.js';

/** Latency and throughput of the same calls. The time in which none is under way is left out. */
export class Tally {
  readonly #times: number[] = [];
  #busyTime = 0;
  #running = 0;
  #inFlight = 0;

  /** Returns what `stop` takes. */
  start(): number {
    const now = performance.now();
    if (this.#running++ === 0) this.#busyTime -= now;
    this.#inFlight = Math.max(this.#inFlight, this.#running);
    return now;
  }

  stop(began: number): void {
    const now = performance.now();
    this.#times.push(now - began);
    if (--this.#running === 0) this.#busyTime += now;
  }

  /** All calls must have ended. */
  read(): Timing {
    const times = ascending(this.#times);
    return {
      throughput: (1000 * times.length) / this.#busyTime,
      p50: quantile(times, 0.5),
      p99: quantile(times, 0.99),
      inFlight: this.#inFlight,
    };
  }
}
