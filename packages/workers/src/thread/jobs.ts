import { BusyTime } from '../transport/busy-time.js';
import type { Job } from './job.js';

/** The jobs that have begun, and have not been answered. */
export class Jobs {
  size = 0;
  /** A Map would cost a tenth of a call. */
  readonly #byTicket: (Job | undefined)[] = [];
  readonly #busyTime: BusyTime;

  constructor(link: SharedArrayBuffer) {
    this.#busyTime = new BusyTime(link);
  }

  get(ticket: number): Job | undefined {
    return this.#byTicket[ticket];
  }

  /** Oldest first. */
  list(): Job[] {
    return this.#byTicket
      .filter((job): job is Job => job !== undefined)
      .sort((a, b) => a.beganAt - b.beganAt);
  }

  add(job: Job): void {
    while (this.#byTicket.length < job.ticket) this.#byTicket.push(undefined);
    this.#byTicket[job.ticket] = job;
    if (this.size++ === 0) this.#busyTime.start(job.beganAt);
  }

  remove(job: Job, now: number): void {
    this.#byTicket[job.ticket] = undefined;
    if (--this.size === 0) this.#busyTime.stop(now);
  }
}
