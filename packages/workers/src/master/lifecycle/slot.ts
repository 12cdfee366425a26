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
  readonly #hasSpareRoom: () => boolean;
  #failedStarts = 0;
  /** Whether its last start failed before there was a worker, as it does for lack of room. */
  #wasRefused = false;
  /** Deaths in a row that no call can be blamed for. Each doubles the delay. */
  #streak = 0;
  #backOffEnd = 0;
  #filledAt = 0;

  /** `hasSpareRoom` says whether a new worker may start beside one that is retiring. */
  constructor(index: number, hasSpareRoom: () => boolean) {
    this.index = index;
    this.#hasSpareRoom = hasSpareRoom;
  }

  fill(worker: Worker): void {
    this.worker = worker;
    this.#wasRefused = false;
    this.#filledAt = clock.now();
  }

  /** Notes that its worker has ended, or is being replaced while it drains. */
  vacate({ reason, error }: Ending): void {
    const wasWorking = this.worker?.link.replies.wasUsed || clock.now() - this.#filledAt > ms.STABLE;
    this.#wasRefused = this.worker === undefined;
    this.worker = undefined;
    if (wasWorking && reason !== 'start-failed') this.#streak = 0;
    this.#backOffEnd =
      error === undefined
        ? 0
        : clock.now() + Math.min(ms.FIRST_BACK_OFF * 2 ** this.#streak++, ms.MAX_BACK_OFF);
    if (reason === 'start-failed') this.#noteFailedStart(error as Error);
    else this.#failedStarts = 0;
  }

  /** One that lacked room tries again at once, even if it was given up. */
  onRoom(): void {
    if (!this.#wasRefused) return;
    this.failure = undefined;
    this.#failedStarts = this.#streak = this.#backOffEnd = 0;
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
    if (this.worker !== undefined) return this.#hasSpareRoom() ? this.worker.replaceableAt : Infinity;
    return this.failure === undefined ? this.#backOffEnd : Infinity;
  }
}
