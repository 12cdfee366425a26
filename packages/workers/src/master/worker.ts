// One worker, as the master sees it.
//
//   starting --> ready --> draining --> exiting --> exited
//
// A failed start or a crash jumps to exiting, and the thread's death jumps to exited, from anywhere.

import { CyclepoolError, type ErrorCode, type HeapStats } from '@cyclepool/core';
import { messageOf, type Region, readStats, regionOf } from '@cyclepool/core/internal';
import type { Notice, Setup } from '../protocol/messages.js';
import { unpack } from '../protocol/parcel.js';
import type { Call } from './call.js';
import type { ExitReason, Reporter } from './events.js';
import { Exchange, type ExchangeListener } from './exchange.js';
import { sweepFiles, watchFiles } from './heap-files.js';
import { Leases } from './lease.js';
import { type Settings, startTimer } from './options.js';
import { Thread, type ThreadKit, type ThreadListener } from './thread.js';

export type WorkerState = 'starting' | 'ready' | 'draining' | 'exiting' | 'exited';

export interface WorkerStats {
  slot: number;
  generation: number;
  /** A worker that has exited is listed for as long as leases pin its heap. */
  state: WorkerState;
  /** How many tasks it has run. */
  tasks: number;
  heap: HeapStats;
  /** How many of its leases are not released. */
  leases: number;
}

export interface Ending {
  reason: ExitReason;
  error?: CyclepoolError;
}

export interface WorkerListener {
  /** The worker has become ready, or has room for a call. */
  onAvailable(worker: Worker): void;
  /** `unbegun` are calls that it was sent but never began. */
  onExit(worker: Worker, ending: Ending, unbegun: Call[]): void;
  /** It has exited and its last lease is released, so its buffer is free. */
  onVacated(worker: Worker): void;
}

/** After `startTimeout`, how long a worker has to show that it is not blocked and can run its cleanups. */
const SIGN_OF_LIFE_MILLISECONDS = 500;

export class Worker implements ThreadListener, ExchangeListener {
  state: WorkerState = 'starting';
  readonly slot: number;
  readonly buffer: SharedArrayBuffer;
  readonly leases: Leases;
  readonly exchange: Exchange;
  readonly #generation: number;
  readonly #name: string;
  readonly #heap: Region;
  readonly #settings: Settings;
  readonly #reporter: Reporter;
  readonly #listener: WorkerListener;
  readonly #thread: Thread;
  /** Why it is going, from the moment that is known. */
  #ending: Ending | undefined;
  /** The last step of its init or exit that it told of. */
  #step = 'the start of its thread';
  /** The deadline of the present state. */
  #timer: NodeJS.Timeout | undefined;
  /** Whether the deadline is only for a sign of life. */
  #probing = false;

  constructor(
    kit: ThreadKit,
    settings: Settings,
    setup: Omit<Setup, 'board'>,
    reporter: Reporter,
    listener: WorkerListener,
  ) {
    this.slot = setup.slot;
    this.buffer = setup.buffer;
    this.#generation = setup.generation;
    this.#name = `worker ${setup.slot} of generation ${setup.generation}`;
    this.#heap = regionOf(setup.buffer, 0, setup.buffer.byteLength);
    this.#settings = settings;
    this.#reporter = reporter;
    this.#listener = listener;
    this.#thread = new Thread(kit, settings, this);
    this.leases = new Leases(
      async (ids) => (this.#thread.alive ? this.#thread.control.release(ids) : undefined),
      () => this.state === 'exited' && listener.onVacated(this),
    );
    this.exchange = new Exchange(this.#thread, this.leases, settings.killTimeout, this);

    watchFiles(this.#heap);
    reporter.emit({ type: 'worker-start', slot: this.slot });
    this.#limitStart('startTimeout');
    this.#thread.control.init({ ...setup, board: this.exchange.board }).catch((cause) => {
      this.#noteDeath({ cause });
      this.#terminate();
    });
  }

  /** Whether it may be sent calls. */
  get isServing(): boolean {
    return this.state === 'ready' && this.#thread.alive;
  }

  stats(): WorkerStats {
    const { slot, state, exchange, leases } = this;
    const heap = readStats(this.#heap);
    return { slot, generation: this.#generation, state, tasks: exchange.tasks, heap, leases: leases.count };
  }

  /** Has a ready worker exit once its calls have settled. */
  dismiss(reason: ExitReason): void {
    if (this.state !== 'ready') return;
    this.state = 'draining';
    this.#ending = { reason };
    this.#exitIfDrained();
  }

  /** Aborts its calls, and cuts short the time that it has to start. */
  hurry(reason: Error): void {
    this.exchange.abortAll(reason);
    const { killTimeout, startTimeout } = this.#settings;
    if (this.state === 'starting' && killTimeout < startTimeout) this.#limitStart('killTimeout');
  }

  onSettled(spent: boolean): void {
    if (spent) this.dismiss('retired');
    this.#exitIfDrained();
    this.#listener.onAvailable(this);
  }

  onStuck({ task }: Call): void {
    this.#kill(`task "${task}", after it was aborted,`, 'Have the task check task.aborted');
  }

  onNotice(notice: Notice): void {
    if (notice.cyclepool === 'step') {
      this.#step = notice.step;
      if (this.#probing) this.#beginExit();
    } else if (notice.cyclepool === 'error') {
      this.#reporter.failure(`${notice.where}, in ${this.#name}`, unpack(notice.error), this.slot);
    } else if (notice.cyclepool === 'failing') {
      this.#noteDeath({ cause: unpack(notice.error) });
      if (this.state !== 'exiting') this.#beginExit();
    } else if (this.state === 'starting') {
      clearTimeout(this.#timer);
      this.state = 'ready';
      this.#reporter.emit({ type: 'worker-ready', slot: this.slot });
      this.#listener.onAvailable(this);
    }
  }

  onExit(code: number, fault: unknown): void {
    clearTimeout(this.#timer);
    if (fault !== undefined) this.#noteDeath({ cause: fault });
    else if (this.state !== 'exiting' || code !== 0) this.#noteDeath({ code });
    const ending = this.#ending as Ending;
    this.state = 'exited';

    const { slot } = this;
    for (const error of sweepFiles(this.#heap)) {
      this.#reporter.failure(`the deletion of the files of ${this.#name}`, error, slot);
    }
    const { isTold, unbegun } = this.exchange.wreck(ending.error as Error);
    // A failed start is for the generation to report: once, however many follow it.
    if (ending.error !== undefined && !isTold && ending.reason !== 'start-failed') {
      this.#reporter.emit({ type: 'error', slot, error: ending.error });
    }
    this.#reporter.emit({ type: 'worker-exit', slot, ...ending });
    if (this.leases.count === 0) this.#listener.onVacated(this);
    this.#listener.onExit(this, ending, unbegun);
  }

  #exitIfDrained(): void {
    if (this.state !== 'draining' || !this.exchange.isEmpty) return;
    this.#step = 'its exit, which something is blocking,';
    this.#beginExit();
    void this.#thread.control.exit(this.leases.takeAlong() ?? []);
  }

  #beginExit(): void {
    this.state = 'exiting';
    this.#probing = false;
    this.#setDeadline(this.#settings.killTimeout, () => this.#kill(this.#step, 'Make it end sooner'));
  }

  #limitStart(option: 'startTimeout' | 'killTimeout'): void {
    const timeout = this.#settings[option];
    this.#setDeadline(timeout, () => {
      const what = `did not finish ${this.#step} within the ${option} of ${timeout} ms. Make it end sooner, or raise ${option}.`;
      this.#ending = { reason: 'start-failed', error: this.#error('ERR_WORKER_INIT', what) };
      this.state = 'exiting';
      this.#probing = true;
      this.#setDeadline(Math.min(SIGN_OF_LIFE_MILLISECONDS, this.#settings.killTimeout), () =>
        this.#terminate(),
      );
      void this.#thread.control.exit([]);
    });
  }

  #setDeadline(timeout: number, callback: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = startTimer(timeout, callback);
  }

  #kill(culprit: string, advice: string): void {
    const { killTimeout } = this.#settings;
    const what = `was terminated: ${culprit} did not end within the killTimeout of ${killTimeout} ms. ${advice}, or raise killTimeout.`;
    const error = this.#error('ERR_WORKER_DIED', what);
    if (this.#ending?.error === undefined) this.#ending = { reason: 'terminated', error };
    else this.#reporter.emit({ type: 'error', slot: this.slot, error });
    this.#terminate();
  }

  #terminate(): void {
    clearTimeout(this.#timer);
    this.state = 'exiting';
    this.#probing = false;
    this.#thread.terminate();
  }

  /** Records an end that the master did not ask for, unless its cause is known already. */
  #noteDeath(fault: { cause: unknown } | { code: number }): void {
    if (this.#ending?.error !== undefined) return;
    const isStart = this.state === 'starting';
    const where = isStart ? ` in ${this.#step}` : '';
    const [what, options] =
      'code' in fault
        ? [`exited with code ${fault.code}${where}.`]
        : [`failed${where}: ${messageOf(fault.cause)}`, fault];
    const error = this.#error(isStart ? 'ERR_WORKER_INIT' : 'ERR_WORKER_DIED', what, options);
    this.#ending = { reason: isStart ? 'start-failed' : 'crashed', error };
  }

  #error(code: ErrorCode, what: string, options?: ErrorOptions): CyclepoolError {
    return new CyclepoolError(code, `The thread of ${this.#name} ${what}`, options);
  }
}
