// The workers of one generation: when each slot is filled, and when its worker goes.
//
//   starting --> serving --> draining --> gone
//
// A failed start goes straight to draining. A stop is a drain whose calls have been aborted.

import { CyclepoolError } from '@cyclepool/core';
import type { SharedView } from '../../codec/binaries.js';
import { BATCH } from '../../protocol/messages.js';
import type { Call } from '../dispatch/call.js';
import type { SharedQueue } from '../dispatch/call-queue.js';
import { Dispatcher, type DispatchHost } from '../dispatch/dispatcher.js';
import type { Reporter } from '../events.js';
import type { Totals } from '../metrics/meter.js';
import { type Settings, startTimer } from '../options.js';
import { copyOf, Failure } from '../results/failure.js';
import { Slot } from './slot.js';
import type { Ending, Worker, WorkerHost } from './worker.js';

type Phase =
  | { name: 'starting'; resolve: () => void; reject: (error: unknown) => void }
  | { name: 'serving' }
  | { name: 'draining'; reason: 'quit' | 'stop' | 'reload'; timer: NodeJS.Timeout | undefined }
  | { name: 'gone' };

export interface GroupHost extends Omit<DispatchHost, 'concurrency' | 'onChange'> {
  spawn(slot: number, host: WorkerHost): Worker;
  onVacated(worker: Worker): void;
}

export class WorkerGroup implements WorkerHost {
  /** Resolves when all workers are ready. Rejects at the first failure, and the others are then stopped. */
  readonly ready: Promise<void>;
  /** Resolves when the last worker has exited for good. */
  readonly gone: Promise<void>;
  readonly slots: readonly Slot[];
  readonly queue: SharedQueue;
  readonly #dispatcher: Dispatcher;
  readonly #settings: Settings;
  readonly #reporter: Reporter;
  readonly #host: GroupHost;
  #phase: Phase = { name: 'gone' };
  #onGone: () => void = () => {};

  constructor(size: number, settings: Settings, reporter: Reporter, host: GroupHost) {
    this.#settings = settings;
    this.#reporter = reporter;
    this.#host = host;
    this.slots = Array.from(
      { length: size },
      (_, index) => new Slot(index, () => this.queue.writer.masterBell.ring()),
    );
    this.#dispatcher = new Dispatcher(this.slots, {
      rules: host.rules,
      concurrency: settings.concurrency,
      queueBuffer: host.queueBuffer,
      pinViews: (views) => host.pinViews(views),
      onChange: () => this.#onChange(),
    });
    this.queue = this.#dispatcher.queue;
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
    this.checkSlots();
    const { maxQueue } = this.#settings;
    // A map bounds its own batches.
    if (maxQueue !== Number.POSITIVE_INFINITY && call.kind !== BATCH && this.#dispatcher.excess >= maxQueue) {
      throw new CyclepoolError(
        'ERR_QUEUE_FULL',
        `Task "${call.task}" was refused: ${this.#dispatcher.excess} calls are waiting, and maxQueue is ${maxQueue}. Try again later, or raise maxQueue.`,
      );
    }
    this.#dispatcher.submit(call);
  }

  /** Sends a broadcast to the slot's worker, now or when it has one. */
  submitTo(slot: Slot, call: Call): void {
    this.#dispatcher.submitTo(slot, call);
  }

  /** Throws if every slot is given up. */
  checkSlots(): void {
    const { failure } = this.slots[0];
    if (failure !== undefined && this.#isGivenUp()) throw copyOf(failure);
  }

  addTo(totals: Totals): void {
    this.#dispatcher.addTo(totals);
    for (const { worker } of this.slots) worker?.addTo(totals);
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
    this.#dispatcher.drain();
    this.#reconcile();
  }

  /** Rejects the queued calls and aborts the running ones with `error`, then has the workers exit. */
  stop(error: CyclepoolError): void {
    const phase = this.#phase;
    if (phase.name === 'gone' || (phase.name === 'draining' && phase.reason === 'stop')) return;
    if (phase.name === 'starting') phase.reject(error);
    if (phase.name === 'draining') clearTimeout(phase.timer);
    this.#phase = { name: 'draining', reason: 'stop', timer: undefined };
    this.#dispatcher.drain();
    this.#dispatcher.abortAll(new Failure(error, 'shared'));
    this.#reconcile();
  }

  pinViews(views: readonly SharedView[]): (() => void) | undefined {
    return this.#host.pinViews(views);
  }

  onReady(worker: Worker): void {
    const phase = this.#phase;
    this.#dispatcher.admit(worker);
    if (phase.name === 'starting' && this.slots.every((slot) => slot.worker?.isServing)) {
      this.#phase = { name: 'serving' };
      phase.resolve();
    }
    this.#onChange();
  }

  onParcel(): void {
    this.#dispatcher.onParcel();
  }

  onExit(worker: Worker, ending: Ending, unbegun: Call[]): void {
    const slot = this.slots[worker.slot];
    this.#dispatcher.takeBack(slot, unbegun);
    this.#vacate(slot, ending);
  }

  onVacated(worker: Worker): void {
    this.#host.onVacated(worker);
  }

  #onChange(): void {
    for (const { worker } of this.slots) worker?.exitIfDrained();
    if (this.#phase.name === 'draining') this.#reconcile();
  }

  #isGivenUp(): boolean {
    return this.slots.every(({ failure }) => failure !== undefined);
  }

  #fill(slot: Slot): void {
    try {
      slot.fill(this.#host.spawn(slot.index, this));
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
      if (this.#isGivenUp()) this.#dispatcher.abortAll(new Failure(slot.failure, 'shared'));
    }
    this.#reconcile();
  }

  /** Keeps a worker in each slot that is needed, and dismisses the others. */
  #reconcile(): void {
    const phase = this.#phase;
    if (phase.name !== 'serving' && phase.name !== 'draining') return;
    const hasWork = this.#dispatcher.hasWaiting;
    let isGone = true;
    for (const slot of this.slots) {
      if (phase.name === 'serving' || hasWork || slot.broadcasts.size > 0) {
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
    this.#dispatcher.close();
    this.#onGone();
  }
}

/** A worker that was ready, but died while the others were starting, fails the start too. */
function startError({ reason, error }: Ending): CyclepoolError {
  if (reason === 'start-failed') return error as CyclepoolError;
  return new CyclepoolError('ERR_WORKER_INIT', `The start failed. ${error?.message}`, {
    cause: error?.cause ?? error,
  });
}
