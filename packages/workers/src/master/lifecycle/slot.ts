import { CyclepoolError } from '@cyclepool/core';
import { realTimers } from '../../builtins.js';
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
  #delay = 0;
  #filledAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(index: number) {
    this.index = index;
  }

  fill(worker: Worker): void {
    this.worker = worker;
    this.#filledAt = performance.now();
  }

  /** Notes that its worker has ended, or is being replaced while it drains. */
  vacate({ reason, error }: Ending): void {
    const wasWorking = this.worker?.link.wasUsed || performance.now() - this.#filledAt > STABLE_MILLISECONDS;
    this.worker = undefined;
    this.cancelRefill();
    if (wasWorking && reason !== 'start-failed') this.#streak = 0;
    this.#delay = error === undefined ? 0 : Math.min(FIRST_DELAY * 2 ** this.#streak++, MAX_DELAY);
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

  /** Calls `refill` after the back-off, if the slot is empty then, or its worker is still busy with its last calls. */
  scheduleRefill(refill: () => void): void {
    if (!this.#needsWorker()) return;
    const refillIfNeeded = (): void => {
      this.#timer = undefined;
      if (!this.#needsWorker()) return;
      if (this.worker !== undefined) this.vacate({ reason: 'retired' });
      refill();
    };
    this.#timer ??= realTimers.setTimeout(refillIfNeeded, this.worker === undefined ? this.#delay : 0);
  }

  #needsWorker(): boolean {
    return this.worker === undefined ? this.failure === undefined : this.worker.isDraining;
  }

  cancelRefill(): void {
    realTimers.clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
