import { CyclepoolError } from '@cyclepool/core';
import { after, type Cancel, clock } from '../../real-time.js';
import type { Ending, Worker } from './worker.js';

const MAX_FAILED_STARTS = 5;
const FIRST_DELAY = 50;
const MAX_DELAY = 5000;
/** A worker that lived this long was not in a crash loop. */
const STABLE_MILLISECONDS = 10_000;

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
  #cancelRefill: Cancel | undefined;

  constructor(index: number) {
    this.index = index;
  }

  fill(worker: Worker): void {
    this.worker = worker;
    this.#filledAt = clock.now();
  }

  /** Notes that its worker has ended, or is being replaced while it drains. */
  vacate({ reason, error }: Ending): void {
    const wasWorking = this.worker?.link.wasUsed || clock.now() - this.#filledAt > STABLE_MILLISECONDS;
    this.worker = undefined;
    this.cancelRefill();
    if (wasWorking && reason !== 'start-failed') this.#streak = 0;
    this.#backOffEnd =
      error === undefined ? 0 : clock.now() + Math.min(FIRST_DELAY * 2 ** this.#streak++, MAX_DELAY);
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

  /** Whether it is empty, or its worker is still busy with its last calls. */
  get needsWorker(): boolean {
    return this.worker === undefined ? this.failure === undefined : this.worker.isDraining;
  }

  /** The same, once the back-off is over. */
  get mayBeFilled(): boolean {
    return this.needsWorker && clock.now() >= this.#backOffEnd;
  }

  /** Calls `refill` after the back-off, if it still needs a worker then. */
  scheduleRefill(refill: () => void): void {
    if (!this.needsWorker) return;
    this.#cancelRefill ??= after(Math.max(this.#backOffEnd - clock.now(), 0), () => {
      this.#cancelRefill = undefined;
      if (this.needsWorker) refill();
    });
  }

  cancelRefill(): void {
    this.#cancelRefill?.();
    this.#cancelRefill = undefined;
  }
}
