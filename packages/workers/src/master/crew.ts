// The workers of one generation, and the calls that wait for them.
//
//   starting --> serving --> draining --> gone
//
// A failed start goes straight to draining. A stop is a drain whose calls have been aborted.

import { CyclepoolError } from '@cyclepool/core';
import type { Call } from './call.js';
import type { Reporter } from './events.js';
import { type Settings, startTimer } from './options.js';
import { CallQueue } from './queue.js';
import { Slot } from './slot.js';
import type { Ending, Worker, WorkerListener } from './worker.js';

type Phase =
  | { name: 'starting'; resolve: () => void; reject: (error: unknown) => void }
  | { name: 'serving' }
  | { name: 'draining'; reason: 'quit' | 'stop' | 'reload'; timer: NodeJS.Timeout | undefined }
  | { name: 'gone' };

export interface CrewHost {
  hire(slot: number, listener: WorkerListener): Worker;
  onVacated(worker: Worker): void;
}

export class Crew implements WorkerListener {
  /** Resolves when all workers are ready. Rejects at the first failure, and the others are then stopped. */
  readonly ready: Promise<void>;
  /** Resolves when the last worker has exited for good. */
  readonly gone: Promise<void>;
  readonly slots: readonly Slot[];
  readonly #queue = new CallQueue(() => this.#reconcile());
  readonly #settings: Settings;
  readonly #reporter: Reporter;
  readonly #host: CrewHost;
  #phase: Phase = { name: 'gone' };
  #onGone: () => void = () => {};

  constructor(size: number, settings: Settings, reporter: Reporter, host: CrewHost) {
    this.#settings = settings;
    this.#reporter = reporter;
    this.#host = host;
    this.slots = Array.from({ length: size }, (_, index) => new Slot(index));
    this.gone = new Promise((resolve) => {
      this.#onGone = resolve;
    });
    this.ready = new Promise((resolve, reject) => {
      this.#phase = { name: 'starting', resolve, reject };
    });
    for (const slot of this.slots) if (this.#phase.name === 'starting') this.#fill(slot);
  }

  /** Throws if the call cannot be accepted. */
  submit(call: Call): void {
    const worker = this.#queue.size === 0 ? this.#freeWorker() : undefined;
    if (worker !== undefined) {
      worker.exchange.send(call);
      return;
    }
    this.checkStaffed();
    const { maxQueue } = this.#settings;
    // A map bounds its own batches.
    if (this.#queue.size >= maxQueue && call.mode !== 'batch') {
      throw new CyclepoolError(
        'ERR_QUEUE_FULL',
        `Task "${call.task}" was refused: ${this.#queue.size} calls are waiting, and maxQueue is ${maxQueue}. Try again later, or raise maxQueue.`,
      );
    }
    this.#queue.push(call);
  }

  /** Sends a broadcast to the slot's worker, now or when it has one. */
  submitTo(slot: Slot, call: Call): void {
    if (slot.worker?.isServing) slot.worker.exchange.send(call);
    else slot.broadcasts.push(call);
  }

  /** Throws if every slot is given up. */
  checkStaffed(): void {
    if (this.slots.every((slot) => slot.failure !== undefined)) throw this.slots[0].failure;
  }

  /** Finishes the accepted calls, then has the workers exit. */
  drain(reason: 'quit' | 'reload'): void {
    if (this.#phase.name !== 'serving') return;
    const { shutdownTimeout } = this.#settings;
    const timer = startTimer(shutdownTimeout, () => {
      const message = `The call did not end within the shutdownTimeout of ${shutdownTimeout} ms after a ${reason}.`;
      this.stop(new CyclepoolError('ERR_CLOSED', message));
    });
    this.#phase = { name: 'draining', reason, timer };
    this.#reconcile();
  }

  /** Rejects the queued calls and aborts the running ones with `error`, then has the workers exit. */
  stop(error: Error): void {
    const phase = this.#phase;
    if (phase.name === 'gone' || (phase.name === 'draining' && phase.reason === 'stop')) return;
    if (phase.name === 'starting') phase.reject(error);
    if (phase.name === 'draining') clearTimeout(phase.timer);
    this.#phase = { name: 'draining', reason: 'stop', timer: undefined };
    this.#queue.failAll(error);
    for (const slot of this.slots) {
      slot.broadcasts.failAll(error);
      slot.worker?.hurry(error);
    }
    this.#reconcile();
  }

  onAvailable(worker: Worker): void {
    const phase = this.#phase;
    if (worker.isServing) {
      const { broadcasts } = this.slots[worker.slot];
      while (broadcasts.size > 0) worker.exchange.send(broadcasts.shift() as Call);
      if (worker.exchange.hasRoom && this.#queue.size > 0) worker.exchange.send(this.#queue.shift() as Call);
    }
    if (phase.name === 'starting' && this.slots.every((slot) => slot.worker?.state === 'ready')) {
      this.#phase = { name: 'serving' };
      phase.resolve();
    } else if (phase.name === 'draining') {
      this.#reconcile();
    }
  }

  onExit(worker: Worker, ending: Ending, unbegun: Call[]): void {
    const slot = this.slots[worker.slot];
    for (const call of unbegun.reverse())
      (call.mode === 'broadcast' ? slot.broadcasts : this.#queue).unshift(call);
    this.#vacate(slot, ending);
    for (const { worker: other } of this.slots) if (other !== undefined) this.onAvailable(other);
  }

  onVacated(worker: Worker): void {
    this.#host.onVacated(worker);
  }

  #fill(slot: Slot): void {
    try {
      slot.fill(this.#host.hire(slot.index, this));
    } catch (error) {
      this.#vacate(slot, { reason: 'start-failed', error: error as CyclepoolError });
    }
  }

  #vacate(slot: Slot, ending: Ending): void {
    slot.vacate(ending);
    if (this.#phase.name === 'starting') this.stop(startError(ending));
    if (slot.failure !== undefined) {
      this.#reporter.emit({ type: 'slot-given-up', slot: slot.index });
      this.#reporter.emit({ type: 'error', slot: slot.index, error: slot.failure });
      if (this.slots.every(({ failure }) => failure !== undefined)) this.#queue.failAll(slot.failure);
    }
    this.#reconcile();
  }

  /** The serving worker with room and the fewest leases, so that heaps fill evenly. */
  #freeWorker(): Worker | undefined {
    let best: Worker | undefined;
    for (const { worker } of this.slots) {
      if (worker === undefined || !worker.isServing || !worker.exchange.hasRoom) continue;
      if (worker.leases.count === 0) return worker;
      if (best === undefined || worker.leases.count < best.leases.count) best = worker;
    }
    return best;
  }

  /** Keeps a worker in each slot that is needed, and dismisses the others. */
  #reconcile(): void {
    const phase = this.#phase;
    if (phase.name !== 'serving' && phase.name !== 'draining') return;
    let isGone = true;
    for (const slot of this.slots) {
      if (phase.name === 'serving' || this.#queue.size > 0 || slot.broadcasts.size > 0) {
        slot.scheduleRefill(() => this.#fill(slot));
        isGone = false;
      } else {
        slot.cancelRefill();
        slot.worker?.dismiss(phase.reason);
        isGone &&= slot.worker === undefined;
      }
    }
    if (!isGone || phase.name !== 'draining') return;
    clearTimeout(phase.timer);
    this.#phase = { name: 'gone' };
    this.#onGone();
  }
}

/** A worker that was ready, but died while the others were starting, fails the start too. */
function startError({ reason, error }: Ending): Error {
  if (reason === 'start-failed') return error as Error;
  return new CyclepoolError('ERR_WORKER_INIT', `The start failed. ${error?.message}`, {
    cause: error?.cause ?? error,
  });
}
