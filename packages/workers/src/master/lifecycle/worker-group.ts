// The workers of one generation: when each slot is filled, and when its worker goes.
//
//   starting --> serving --> draining --> gone
//
// A failed start goes straight to draining. A stop is a drain whose calls have been aborted.

import { CyclepoolError } from '@cyclepool/core';
import { withoutContext } from '../../context.js';
import { BATCH } from '../../protocol/messages.js';
import { clock } from '../../real-time.js';
import type { Call } from '../dispatch/call.js';
import { Dispatcher, type DispatchHost } from '../dispatch/dispatcher.js';
import type { InputEncoder } from '../dispatch/input-encoder.js';
import { USABLE } from '../dispatch/routes.js';
import type { Reporter } from '../events.js';
import type { WasmPlaces } from '../memory/wasm-places.js';
import type { Totals } from '../metrics/meter.js';
import type { Settings } from '../options.js';
import { copyOf, Failure } from '../results/failure.js';
import { Deadline } from '../timers.js';
import { Autoscaler, type AutoscalerHost } from './autoscaler.js';
import type { KeepAlive } from './keep-alive.js';
import { Slot } from './slot.js';
import type { Ending, Worker, WorkerHost } from './worker.js';

type Phase =
  | { name: 'starting'; resolve: () => void; reject: (error: unknown) => void }
  | { name: 'serving' }
  | { name: 'draining'; reason: 'quit' | 'stop' | 'reload' }
  | { name: 'gone' };

/** What a group needs of its master. */
export interface GroupContext {
  readonly settings: Settings;
  readonly inputs: InputEncoder;
  readonly keepAlive: KeepAlive;
  readonly places: WasmPlaces | undefined;
}

export interface GroupHost {
  readonly reporter: Reporter;
  readonly queueBuffer: SharedArrayBuffer;
  spawn(slot: number, host: WorkerHost): Worker;
  onVacated(worker: Worker): void;
}

export class WorkerGroup implements WorkerHost, DispatchHost, AutoscalerHost {
  /** Resolves when its first workers are ready. Rejects at the first failure, and the others are then stopped. */
  readonly ready: Promise<void>;
  /** Resolves when the last worker has exited for good. */
  readonly gone: Promise<void>;
  readonly slots: readonly Slot[];
  readonly dispatcher: Dispatcher;
  readonly #settings: Settings;
  readonly #keepAlive: KeepAlive;
  readonly #host: GroupHost;
  readonly #autoscaler: Autoscaler;
  readonly #shutdownDeadline = new Deadline();
  /** Those in the slots, and those that were replaced while they drain. */
  #workers: readonly Worker[] = [];
  #phase: Phase = { name: 'gone' };
  #onGone: () => void = () => {};

  /** It starts at least `least` workers, even if fewer are to stay. */
  constructor(size: number, least: number, context: GroupContext, host: GroupHost) {
    const { settings, inputs, keepAlive, places } = context;
    // Beyond what its own empty slots and the next generation need.
    const hasSpareRoom = (): boolean =>
      places === undefined || places.freeCount > size + this.slots.filter(({ worker }) => !worker).length;
    this.#settings = settings;
    this.#keepAlive = keepAlive;
    this.#host = host;
    this.slots = Array.from({ length: size }, (_, index) => new Slot(index, hasSpareRoom));
    this.dispatcher = new Dispatcher(this.slots, settings.concurrency, inputs, host.queueBuffer, this);
    this.#autoscaler = new Autoscaler(settings, this);
    this.gone = new Promise((resolve) => {
      this.#onGone = resolve;
    });
    this.ready = new Promise((resolve, reject) => {
      this.#phase = { name: 'starting', resolve, reject };
    });
    for (const slot of this.slots.slice(0, Math.max(settings.minWorkers, least)))
      if (this.#phase.name === 'starting') this.fill(slot);
    this.#serveIfReady();
  }

  get isDraining(): boolean {
    return this.#phase.name === 'draining';
  }

  /** Whether nothing more will happen, unless the program makes a call or reads a stream. */
  get isIdle(): boolean {
    const { queue, routes } = this.dispatcher;
    if (queue.callsWithTickets.some((call) => !call.isSettled && !isUnread(call) && queue.hasBegun(call)))
      return false;
    const totals = { queued: 0, running: 0 };
    this.dispatcher.addTo(totals);
    const { queued, running } = totals;
    if (running === 0) return queued === 0 && this.#phase.name === 'serving';
    if (running > this.unreadStreams().length) return false;
    const isFull = this.slots.every(({ worker, failure }) => worker?.isReady || failure !== undefined);
    return queued === 0 || (isFull && queued === routes.excess(USABLE));
  }

  unreadStreams(): Call[] {
    return this.dispatcher.queue.callsWithTickets.filter(isUnread);
  }

  /** Throws if the call cannot be accepted. */
  submit(call: Call): void {
    this.#checkSlots();
    const { maxQueue } = this.#settings;
    // A map bounds its own batches.
    const waiting = maxQueue === Infinity || call.kind === BATCH ? -1 : this.dispatcher.routes.excess(USABLE);
    if (waiting >= maxQueue) {
      throw new CyclepoolError(
        'ERR_QUEUE_FULL',
        `Task "${call.task}" was refused: ${waiting} calls are waiting, and maxQueue is ${maxQueue}. Try again later, or raise maxQueue.`,
      );
    }
    this.dispatcher.submit(call);
    this.#autoscaler.considerGrowing();
    this.#keepAlive.update();
  }

  /** For the calls of one broadcast, which are for these slots. */
  broadcast(slots: readonly number[], calls: readonly Call[]): void {
    this.dispatcher.broadcast(slots, calls);
    if (this.#settings.minWorkers < this.slots.length) this.#autoscaler.review();
    this.#keepAlive.update();
  }

  /** Those that are not given up. Throws if there is none. */
  usableSlots(): number[] {
    this.#checkSlots();
    return this.slots.filter(({ failure }) => failure === undefined).map(({ index }) => index);
  }

  addTo(totals: Totals): void {
    this.dispatcher.addTo(totals);
    for (const worker of this.#workers) worker.gauge.addTo(totals);
  }

  /** Finishes the accepted calls, then has the workers exit. */
  drain(reason: 'quit' | 'reload'): void {
    if (this.#phase.name !== 'serving') return;
    const { shutdownTimeout } = this.#settings;
    this.#shutdownDeadline.set(shutdownTimeout, () => {
      const message = `The call did not end within the shutdownTimeout of ${shutdownTimeout} ms after a ${reason}.`;
      this.stop(new CyclepoolError('ERR_CLOSED', message));
    });
    this.#beginDraining(reason);
    this.#reconcile();
  }

  /** Rejects the queued calls and aborts the running ones with `error`, then has the workers exit. */
  stop(error: CyclepoolError): void {
    const phase = this.#phase;
    if (phase.name === 'gone' || (phase.name === 'draining' && phase.reason === 'stop')) return;
    if (phase.name === 'starting') phase.reject(error);
    this.#shutdownDeadline.clear();
    this.#beginDraining('stop');
    const failure = new Failure(error, 'shared');
    this.dispatcher.failWaiting(failure);
    for (const call of [...this.dispatcher.queue.callsWithTickets]) call.abort(failure);
    this.#reconcile();
  }

  onReady(): void {
    this.#serveIfReady();
    this.#autoscaler.readyAt = clock.now();
    this.#autoscaler.considerGrowing();
    this.onChange();
  }

  onExit(worker: Worker, ending: Ending): void {
    const slot = this.slots[worker.slot];
    this.#workers = this.#workers.filter((other) => other !== worker);
    if (slot.worker === worker) this.#vacate(slot, ending);
    else this.#failStranded(slot);
    this.#reconcile();
  }

  onVacated(worker: Worker): void {
    this.#host.onVacated(worker);
  }

  onRoom(): void {
    for (const slot of this.slots) slot.onRoom();
    this.#reconcile();
  }

  isKept({ index }: Slot): boolean {
    return (
      this.dispatcher.routes.hasBroadcastsFor(index) || (index < this.#settings.minWorkers && this.#hasWork)
    );
  }

  fill(slot: Slot): void {
    if (slot.worker !== undefined) slot.vacate({ reason: 'retired' });
    try {
      const worker = withoutContext(() => this.#host.spawn(slot.index, this));
      this.#workers = [...this.#workers, worker];
      slot.fill(worker);
    } catch (error) {
      this.#vacate(slot, { reason: 'start-failed', error: error as CyclepoolError });
      this.#reconcile();
    }
  }

  get #hasWork(): boolean {
    return this.#phase.name === 'serving' || this.dispatcher.queue.hasWaiting;
  }

  #beginDraining(reason: 'quit' | 'stop' | 'reload'): void {
    if (this.#phase.name !== 'draining') this.#host.reporter.trace({ type: 'generation-draining', reason });
    this.#phase = { name: 'draining', reason };
    this.dispatcher.queue.writer.watch(true);
  }

  #serveIfReady(): void {
    const phase = this.#phase;
    if (phase.name !== 'starting' || !this.#workers.every(({ isReady }) => isReady)) return;
    this.#phase = { name: 'serving' };
    phase.resolve();
  }

  onChange(): void {
    if (this.#phase.name === 'serving') this.#autoscaler.considerShrinking();
    this.#keepAlive.update();
    let isAnyOut = false;
    for (const worker of this.#workers) {
      if (worker.replaceableAt === Infinity && !worker.link.isResting) continue;
      worker.exitIfDrained();
      isAnyOut = true;
    }
    if (isAnyOut || this.isDraining) this.#reconcile();
  }

  #checkSlots(): void {
    const { failure } = this.slots[0];
    if (failure !== undefined && this.#isGivenUp()) throw copyOf(failure);
  }

  #isGivenUp(): boolean {
    return this.slots.every(({ failure }) => failure !== undefined);
  }

  #vacate(slot: Slot, ending: Ending): void {
    slot.vacate(ending);
    if (this.#phase.name === 'starting') this.stop(startError(ending));
    if (slot.failure === undefined) return;
    this.#host.reporter.emit({ type: 'slot-given-up', slot: slot.index });
    this.#host.reporter.emit({ type: 'error', slot: slot.index, error: slot.failure });
    this.#failStranded(slot);
  }

  /** Fails what waits for a slot that is given up. */
  #failStranded(slot: Slot): void {
    if (slot.failure === undefined) return;
    const failure = new Failure(slot.failure, 'shared');
    if (this.#isGivenUp()) this.dispatcher.failWaiting(failure);
    else this.dispatcher.routes.failWaiting(failure, slot.index);
  }

  /** Keeps a worker in each slot that is needed, and dismisses the others. */
  #reconcile(): void {
    const phase = this.#phase;
    if (phase.name !== 'serving' && phase.name !== 'draining') return;
    const unneeded = this.#hasWork ? [] : this.slots.filter((slot) => !this.isKept(slot));
    if (phase.name === 'draining') for (const { worker } of unneeded) worker?.dismiss(phase.reason);
    this.#autoscaler.review();
    this.#keepAlive.update();
    if (unneeded.length < this.slots.length || this.#workers.length > 0) return;
    this.#shutdownDeadline.clear();
    this.#phase = { name: 'gone' };
    this.#autoscaler.close();
    this.dispatcher.close();
    this.#onGone();
  }
}

/** Whether it is a stream whose reader is not waiting for a part. */
function isUnread({ extras, abortion, isSettled }: Call): boolean {
  return extras?.receiver?.isAwaited === false && abortion === undefined && !isSettled;
}

/** A worker that was ready, but died while the others were starting, fails the start too. */
function startError({ reason, error }: Ending): CyclepoolError {
  if (reason === 'start-failed') return error as CyclepoolError;
  return new CyclepoolError('ERR_WORKER_INIT', `The start failed. ${error?.message}`, {
    cause: error?.cause ?? error,
  });
}
