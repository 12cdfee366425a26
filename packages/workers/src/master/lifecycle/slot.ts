import { CyclepoolError } from '@cyclepool/core';
import { clock } from '../../real-time.js';
import * as ms from '../../timing.js';
import type { Ending, Worker } from './worker.js';

const MAX_FAILED_STARTS = 5;

/** A place for one worker, which decides when and whether to fill it again. */
export class Slot {
  readonly index: number;
  worker: Worker | undefined = undefined;
  /** Set when the slot is given up. */
  failure: CyclepoolError | undefined = undefined;
  #failedStarts = 0;
  /** Deaths in a row that no call can be blamed for. Each doubles the delay. */
  #streak = 0;
  #backOffEnd = 0;
  #filledAt = 0;

  constructor(index: number) {
    this.index = index;
  }

  fill(worker: Worker): void {
    this.worker = worker;
    this.#filledAt = clock.now();
  }

  /** Notes that its worker has ended, or is being replaced while it drains. */
  vacate({ reason, error }: Ending): void {
    const wasWorking = this.worker?.link.replies.wasUsed || clock.now() - this.#filledAt > ms.STABLE;
    this.worker = undefined;
    if (wasWorking && reason !== 'start-failed') this.#streak = 0;
    this.#backOffEnd =
      error === undefined
        ? 0
        : clock.now() + Math.min(ms.FIRST_BACK_OFF * 2 ** this.#streak++, ms.MAX_BACK_OFF);
    if (reason === 'start-failed') this.#noteFailedStart(error as Error);
    else this.#failedStarts = 0;
  }

  #noteFailedStart(error: Error): void {
    if (++this.#failedStarts < MAX_FAILED_STARTS) return;
    this.failure = new CyclepoolError(
      'ERR_WORKER_INIT',
      `Slot ${this.index} is given up after ${MAX_FAILED_STARTS} failed starts; mend the cause and reload. ${error.message}`,
      { cause: error.cause ?? error },
    );
  }

  get isStarting(): boolean {
    return this.worker?.state === 'starting';
  }

  /** From when on it may get a new worker: after the back-off, or once its own takes no more calls. */
  get freeAt(): number {
    if (this.worker !== undefined) return this.worker.replaceableAt;
    return this.failure === undefined ? this.#backOffEnd : Infinity;
  }
}
