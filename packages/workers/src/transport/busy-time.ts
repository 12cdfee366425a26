import { BUSY_TIME } from './layout.js';

/**
 * For how many milliseconds a worker has had a task under way. It is one float, so that the master never reads
 * half of a change: the total while the worker is idle, and while it is busy the total less the moment at which it
 * became so. The clock counts from the start of the process, so that is negative.
 */
export class BusyTime {
  readonly #cell: Float64Array;

  constructor(link: SharedArrayBuffer) {
    this.#cell = new Float64Array(link, BUSY_TIME * 4, 1);
  }

  start(now: number): void {
    this.#cell[0] -= now;
  }

  stop(now: number): void {
    this.#cell[0] += now;
  }

  read(now: number): number {
    const value = this.#cell[0];
    return value < 0 ? Math.max(value + now, 0) : value;
  }
}
