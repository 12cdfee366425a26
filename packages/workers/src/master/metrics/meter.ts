import { Histogram, type Times } from './histogram.js';

/** For all generations, since the master's start. */
export interface Metrics {
  /** Calls that have not begun. */
  queued: number;
  /** Calls that have begun, and have not settled. */
  running: number;
  completed: number;
  /** Calls that were rejected, whether or not they began. */
  failed: number;
  /** The share of the workers' time in which they had a task under way, from 0 to 1. */
  utilization: number;
  /** From the making of a call until its task began. */
  waitTime: Times;
  /** From then until its cleanups had ended. */
  runTime: Times;
}

/** What the generations and workers that are still there add to the metrics. */
export interface Totals {
  queued: number;
  running: number;
  /** The milliseconds of all workers since each was ready, and those of them with a task under way. */
  lifeTime: number;
  busyTime: number;
}

/** Counts what has ended. */
export class Meter {
  completed = 0;
  failed = 0;
  /** Of the workers that have exited. */
  readonly past: Totals = { queued: 0, running: 0, lifeTime: 0, busyTime: 0 };
  readonly #waitTime = new Histogram();
  readonly #runTime = new Histogram();

  /** For one call. A batch has several tasks, which share its time. */
  noteTimes(madeAt: number, beganAt: number, endedAt: number, tasks: number): void {
    if (tasks === 0) return;
    this.#waitTime.record(beganAt - madeAt, tasks);
    this.#runTime.record((endedAt - beganAt) / tasks, tasks);
  }

  read(present: Iterable<{ addTo(totals: Totals): void }>): Metrics {
    const totals = { ...this.past };
    for (const each of present) each.addTo(totals);
    const { queued, running, lifeTime, busyTime } = totals;
    return {
      queued,
      running,
      completed: this.completed,
      failed: this.failed,
      utilization: lifeTime > 0 ? Math.min(busyTime / lifeTime, 1) : 0,
      waitTime: this.#waitTime.summary(),
      runTime: this.#runTime.summary(),
    };
  }
}
