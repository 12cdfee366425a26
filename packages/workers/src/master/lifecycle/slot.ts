import { CyclepoolError } from '@cyclepool/core';
import { realTimers } from '../../builtins.js';
import { Backlog } from '../dispatch/backlog.js';
import { Failure } from '../results/failure.js';
import type { Ending, Worker } from './worker.js';

const MAX_FAILED_STARTS = 5;
const FIRST_DELAY = 50;
const MAX_DELAY = 5000;
/** A worker that lived this long was not in a crash loop. */
const STABLE_MILLISECONDS = 10_000;

/** A place for one worker, which decides when and whether to fill it again. */
export class Slot {
  readonly index: number;
  /** Broadcasts that wait for this slot's next worker. */
  readonly broadcasts: Backlog;
  worker: Worker | undefined = undefined;
  /** Set when the slot is given up. */
  failure: CyclepoolError | undefined = undefined;
  #failedStarts = 0;
  /** Deaths in a row that no call can be blamed for. Each doubles the delay. */
  #streak = 0;
  #delay = 0;
  #filledAt = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `onWithdrawal` is for a broadcast that is aborted while it waits. */
  constructor(index: number, onWithdrawal: () => void) {
    this.index = index;
    this.broadcasts = new Backlog(onWithdrawal);
  }

  fill(worker: Worker): void {
    this.worker = worker;
    this.#filledAt = performance.now();
  }

  /** Notes the end of its worker. */
  vacate({ reason, error }: Ending): void {
    const wasWorking =
      this.worker?.exchange.wasUsed || performance.now() - this.#filledAt > STABLE_MILLISECONDS;
    this.worker = undefined;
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
    this.broadcasts.failAll(new Failure(this.failure, 'shared'));
  }

  /** If the slot is empty, calls `refill` after the back-off. */
  scheduleRefill(refill: () => void): void {
    if (this.worker !== undefined || this.failure !== undefined) return;
    this.#timer ??= realTimers.setTimeout(() => {
      this.#timer = undefined;
      refill();
    }, this.#delay);
  }

  cancelRefill(): void {
    realTimers.clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
