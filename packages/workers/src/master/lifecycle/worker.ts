// One worker, as the master sees it.
//
//   starting --> ready --> draining --> exiting --> dying --> exited
//       |                                  ^
//       '---------> overdue ---------------'
//
// A failed start or a crash jumps to exiting, a termination to dying, and the thread's end to exited, from anywhere.

import { CyclepoolError, type ErrorCode } from '@cyclepool/core';
import {
  deleteRecordedFiles,
  endOfUse,
  messageOf,
  type Region,
  regionOf,
  type Spans,
} from '@cyclepool/core/internal';
import { type Envelope, type Parcel, unpackValue, withoutAttachments } from '../../codec/parcel.js';
import { listenToProcess } from '../../process-events.js';
import type { Delivery, Notice, Setup } from '../../protocol/messages.js';
import { type Cancel, clock, wallTime } from '../../real-time.js';
import * as ms from '../../timing.js';
import type { ZoneRegistry } from '../../zones/registry.js';
import type { Call } from '../dispatch/call.js';
import type { Dispatcher } from '../dispatch/dispatcher.js';
import type { Link, LinkHost } from '../dispatch/link.js';
import type { ExitReason, Reporter } from '../events.js';
import type { WorkerBuffers } from '../memory/buffers.js';
import { copyOfSpans, Leases, type LeasesHost } from '../memory/leases.js';
import type { Owner, OwnerTable } from '../memory/owners.js';
import type { Meter } from '../metrics/meter.js';
import { WorkerGauge, type WorkerState } from '../metrics/worker-gauge.js';
import type { Settings } from '../options.js';
import { Failure } from '../results/failure.js';
import { Deadline } from '../timers.js';
import type { StartThread, Thread, ThreadListener } from './thread.js';

export interface Ending {
  reason: ExitReason;
  error?: CyclepoolError;
}

type State =
  /** `deadline` is by the clock. */
  | { name: 'starting'; deadline: number; ending?: undefined }
  | { name: 'ready'; ending?: undefined }
  /** An overdue one has missed its start, and has yet to show that it can run its cleanups. A dying one runs nothing. */
  | { name: 'draining' | 'overdue' | 'exiting' | 'dying' | 'exited'; ending: Ending };

/** A worker's group. */
export interface WorkerHost {
  readonly dispatcher: Dispatcher;
  onReady(): void;
  onExit(worker: Worker, ending: Ending): void;
  /** It has exited and no lease shows its heap, so its buffers are free. */
  onVacated(worker: Worker): void;
}

/** What a worker needs of its master. */
export interface WorkerContext {
  readonly startThread: StartThread;
  readonly settings: Settings;
  readonly meter: Meter;
  readonly zones: ZoneRegistry;
  readonly owners: OwnerTable;
  /** Those that run, or whose heaps are pinned by leases. */
  readonly workers: Set<Worker>;
}

export class Worker implements ThreadListener, LinkHost, LeasesHost {
  readonly slot: number;
  readonly buffers: WorkerBuffers;
  readonly abortTimeout: number;
  readonly meter: Meter;
  readonly leases: Leases;
  readonly link: Link;
  readonly gauge: WorkerGauge;
  /** From when on another may take its slot, though it has yet to exit. */
  replaceableAt = Infinity;
  readonly #settings: Settings;
  readonly #name: string;
  readonly #heap: Region;
  readonly #reporter: Reporter;
  readonly #host: WorkerHost;
  readonly #thread: Thread;
  readonly #zones: ZoneRegistry;
  readonly #workers: ReadonlySet<Worker>;
  /** Its number in the zones' locks, if it has zones. */
  readonly #writer: number | undefined;
  readonly #stopWatchingExit: Cancel | undefined;
  #state: State = { name: 'starting', deadline: Number.POSITIVE_INFINITY };
  /** Ends the present state, if that lasts too long. */
  readonly #deadline = new Deadline();
  /** For messages: the last step of its init or exit that it told of. */
  #step = 'the start of its thread';
  /** When it failed, if it told so itself. A busy master may hear of that after the exit hooks have run. */
  #failedAt: number | undefined;

  /** `transfer` is for the parcels in `setup`. */
  constructor(
    { startThread, settings, meter, zones, owners, workers }: WorkerContext,
    reporter: Reporter,
    generation: Owner,
    setup: Setup,
    transfer: Envelope['transfer'],
    host: WorkerHost,
  ) {
    const { heap } = setup;
    this.slot = setup.slot;
    this.buffers = { heap, link: setup.link };
    this.abortTimeout = settings.abortTimeout ?? settings.killTimeout;
    this.#settings = settings;
    this.meter = meter;
    this.#name = `worker ${setup.slot} of generation ${setup.generation}`;
    this.#heap = regionOf(heap.buffer, heap.offset, heap.size);
    this.#reporter = reporter;
    this.#host = host;
    this.#zones = zones;
    this.#workers = workers;
    this.#writer = setup.zones?.writer;
    this.#thread = startThread(this);
    this.leases = new Leases(owners, heap, generation, this);
    this.link = host.dispatcher.connect(setup, this);
    this.gauge = new WorkerGauge(setup, this.#heap, this.link, host.dispatcher.queue);

    // If the whole process ends, Node terminates the thread, and no cleanup runs.
    if (settings.threads)
      this.#stopWatchingExit = listenToProcess('exit', () => deleteRecordedFiles(this.#heap));
    reporter.emit({ type: 'worker-start', slot: this.slot }, this.gauge.workerId);
    reporter.tracer?.watch(this.gauge);
    this.#limitStart('startTimeout');
    this.#thread.init(setup, transfer).catch((cause) => this.#terminate(this.#death({ cause })));
  }

  /** Known once it is dismissed, or has failed. */
  get exitReason(): ExitReason | undefined {
    return this.#state.ending?.reason;
  }

  get isReady(): boolean {
    return this.#state.name === 'ready';
  }

  get isWorking(): boolean {
    return this.isReady || this.#state.name === 'draining';
  }

  get state(): WorkerState {
    return publicName(this.#state);
  }

  /** Has a ready worker exit once its calls have settled, and cuts short the time that a starting one has. */
  dismiss(reason: ExitReason): void {
    this.#limitStart('killTimeout');
    if (this.#state.name !== 'ready') return;
    this.#enter({ name: 'draining', ending: { reason } });
    this.link.fetcher.revoke();
    this.exitIfDrained();
  }

  exitIfDrained(): void {
    const state = this.#state;
    if (state.name !== 'draining' || !this.link.isDrained) return;
    this.#step = 'its exit, which something is blocking,';
    this.#beginExit(state.ending);
    this.#thread.exit();
  }

  /** The worker waits for each parcel, so one that cannot be posted is replaced by the reason. */
  post(delivery: Delivery, transfer: Envelope['transfer']): void {
    const thread = this.#thread;
    thread
      .post(delivery, transfer)
      .catch((cause) => thread.post({ ...delivery, parcel: withoutAttachments(delivery.parcel, cause) }, []))
      .catch((cause) => this.isWorking && this.#terminate(this.#death({ cause })));
  }

  report(where: string, error: unknown): void {
    this.#reporter.failure(where, error, this.slot, this.gauge.workerId);
  }

  release(loan: number, spans: Spans): void {
    if (this.#state.name === 'exited') return;
    this.link.release(loan, this.#settings.debug ? copyOfSpans(this.buffers.heap, spans) : undefined);
  }

  onPins(pins: number): void {
    if (pins === 0) this.#host.onVacated(this);
    else this.link.setPins(pins);
  }

  onStuck({ task }: Call): void {
    const option = this.#settings.abortTimeout === undefined ? 'killTimeout' : 'abortTimeout';
    if (this.#state.name !== 'dying')
      this.#kill(`task "${task}", after it was aborted,`, option, 'Have the task check task.aborted');
  }

  onNotice(notice: Notice): void {
    const state = this.#state;
    if (notice.cyclepool === 'parcel') {
      this.#host.dispatcher.receive(this.link, notice.index, notice.parcel);
    } else if (notice.cyclepool === 'trace') {
      this.#reporter.trace(notice.observation, this.gauge);
    } else if (notice.cyclepool === 'step') {
      this.#step = notice.step;
      if (state.name === 'overdue') this.#beginExit(state.ending);
    } else if (notice.cyclepool === 'error') {
      const error = thrownIn(notice.parcel) as Error;
      if (notice.where !== undefined) this.report(`${notice.where}, in ${this.#name}`, error);
      else this.#reporter.emit({ type: 'error', slot: this.slot, error }, this.gauge.workerId);
    } else if (notice.cyclepool === 'failing') {
      this.#failedAt ??= notice.time;
      if (state.name !== 'dying') this.#beginExit(this.#death({ cause: thrownIn(notice.parcel) }));
      if (notice.reached !== undefined) this.#terminateOverwritten(notice.reached);
    } else if (state.name === 'starting') {
      this.#enter({ name: 'ready' });
      this.gauge.readyAt = clock.now();
      this.leases.enter();
      this.#reporter.emit({ type: 'worker-ready', slot: this.slot }, this.gauge.workerId);
      this.#host.dispatcher.admit(this.link);
      this.#host.onReady();
    }
  }

  onError(cause: unknown): void {
    this.#enter({ name: 'dying', ending: this.#death({ cause }) });
  }

  onExit(code: number): void {
    // First, since what follows calls listeners, which may use a zone.
    if (this.#writer !== undefined) this.#zones.unregister(this.#writer);
    const state = this.#state;
    const ending = state.name === 'exiting' && code === 0 ? state.ending : this.#death(code);
    this.#enter({ name: 'dying', ending });
    this.link.poll(Number.POSITIVE_INFINITY);

    const { slot } = this;
    this.#stopWatchingExit?.();
    for (const error of deleteRecordedFiles(this.#heap))
      this.report(`the deletion of the files of ${this.#name}`, error);
    const isTold = this.#host.dispatcher.disconnect(this.link, new Failure(ending.error, 'shared'));
    // A failed start is for the generation to report: once, however many follow it.
    if (ending.error !== undefined && !isTold && ending.reason !== 'start-failed')
      this.#reporter.emit({ type: 'error', slot, error: ending.error }, this.gauge.workerId);
    this.gauge.addTo(this.meter.past);
    this.#enter({ name: 'exited', ending });
    this.#reporter.tracer?.unwatch(this.gauge);
    this.#reporter.emit({ type: 'worker-exit', slot, ...ending }, this.gauge.workerId);
    this.leases.close();
    this.#host.onExit(this, ending);
  }

  #enter(state: State, timeout = Number.POSITIVE_INFINITY, onTimeout = (): void => {}): void {
    if (this.isReady) this.#host.dispatcher.dismiss(this.link);
    const name = publicName(state);
    if (state.ending?.error !== undefined && this.#state.ending?.error === undefined) {
      const { reason, error } = state.ending;
      const time = this.#failedAt ?? wallTime();
      this.#reporter.trace({ type: 'worker-failed', reason, error, time }, this.gauge);
    }
    if ((name === 'draining' || name === 'exiting') && name !== this.state)
      this.#reporter.trace({ type: `worker-${name}`, reason: (state.ending as Ending).reason }, this.gauge);
    this.#state = state;
    const isOrderly = state.ending !== undefined && state.ending.error === undefined;
    this.replaceableAt = !isOrderly ? Infinity : name === 'draining' ? 0 : clock.now() + ms.QUICK_EXIT;
    this.#deadline.set(timeout, onTimeout);
  }

  #beginExit(ending: Ending): void {
    this.#enter({ name: 'exiting', ending }, this.#settings.killTimeout, () =>
      this.#kill(this.#step, 'killTimeout', 'Make it end sooner'),
    );
  }

  /** Has a start fail after that timeout, unless it would sooner. */
  #limitStart(option: 'startTimeout' | 'killTimeout'): void {
    const timeout = this.#settings[option];
    const state = this.#state;
    if (state.name !== 'starting' || clock.now() + timeout >= state.deadline) return;
    this.#enter({ name: 'starting', deadline: clock.now() + timeout }, timeout, () => {
      const what = `did not finish ${this.#step} within the ${option} of ${timeout} ms. Make it end sooner, or raise ${option}.`;
      const ending: Ending = { reason: 'start-failed', error: this.#error('ERR_WORKER_INIT', what) };
      const patience = Math.min(ms.SIGN_OF_LIFE, this.#settings.killTimeout);
      this.#enter({ name: 'overdue', ending }, patience, () => this.#terminate(ending));
      this.#thread.exit();
    });
  }

  /** A stack that overflows writes downward. A worker whose allocations it has reached could loop for ever, or give wrong results. */
  #terminateOverwritten(reached: number): void {
    const message = `The stack of a kernel in ${this.#name} has overflowed into this worker's heap.`;
    for (const other of this.#workers) {
      if (other.#heap.first < this.#heap.first && endOfUse(other.#heap) > reached)
        other.#terminate(other.#death({ cause: new CyclepoolError('ERR_CORRUPTION', message) }));
    }
  }

  #kill(culprit: string, option: 'killTimeout' | 'abortTimeout', advice: string): void {
    if (this.#thread.terminate === undefined) return;
    const what = `was terminated: ${culprit} did not end within the ${option} of ${this.#settings[option]} ms. ${advice}, or raise ${option}.`;
    const error = this.#error('ERR_WORKER_DIED', what);
    const { ending } = this.#state;
    if (ending?.error !== undefined)
      this.#reporter.emit({ type: 'error', slot: this.slot, error }, this.gauge.workerId);
    this.#terminate(ending?.error === undefined ? { reason: 'terminated', error } : ending);
  }

  #terminate(ending: Ending): void {
    if (this.#state.name === 'exited' || this.#thread.terminate === undefined) return;
    this.#enter({ name: 'dying', ending });
    this.#thread.terminate();
  }

  /** The ending for a fault, or an exit code, that the master did not ask for, unless an earlier one is the cause. */
  #death(fault: { cause: unknown } | number): Ending {
    const { name, ending } = this.#state;
    if (ending?.error !== undefined) return ending;
    const isStart = name === 'starting';
    const where = isStart ? ` in ${this.#step}` : '';
    const [what, options] =
      typeof fault === 'number'
        ? [`exited with code ${fault}${where}.`]
        : [`failed${where}: ${messageOf(fault.cause)}`, fault];
    const error = this.#error(isStart ? 'ERR_WORKER_INIT' : 'ERR_WORKER_DIED', what, options);
    return { reason: isStart ? 'start-failed' : 'crashed', error };
  }

  #error(code: ErrorCode, what: string, options?: ErrorOptions): CyclepoolError {
    return new CyclepoolError(code, `The thread of ${this.#name} ${what}`, options);
  }
}

function publicName({ name }: State): WorkerState {
  return name === 'overdue' || name === 'dying' ? 'exiting' : name;
}

/** What a worker threw, or else why that cannot be read. */
function thrownIn(parcel: Parcel): unknown {
  try {
    return unpackValue(parcel, []);
  } catch (error) {
    return error;
  }
}
