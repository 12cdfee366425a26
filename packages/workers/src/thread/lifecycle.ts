import type { MessagePort } from 'node:worker_threads';
import { CyclepoolError, Heap, type Pool } from '@cyclepool/core';
import {
  abandonOnDamage,
  callCleanups,
  checkAtExit,
  endPool,
  isThenable,
  KeptMemory,
  noteMemory,
  onFinding,
} from '@cyclepool/core/internal';
import { packThrown, unpackValue } from '../codec/parcel.js';
import { collectTasks, loadModule } from '../protocol/load.js';
import type { Delivery, Setup } from '../protocol/messages.js';
import { type Module, type ModuleSource, type WorkerCycle, withZones } from '../protocol/module.js';
import { loading } from '../protocol/own-module.js';
import { nextTurn, wallTime } from '../real-time.js';
import type { Observation } from '../trace/events.js';
import { HeapWatcher } from '../trace/heap-watcher.js';
import { runHook, type StepTracer, traceSteps, UNTRACED } from '../trace/step-tracer.js';
import { QueueReader } from '../transport/queue.js';
import type { Zone } from '../zones/api.js';
import { lookUp } from '../zones/names.js';
import { Acceptor } from './acceptor.js';
import { Notifier } from './notifier.js';
import { flushOutput } from './output.js';
import { Runner } from './runner.js';
import { inheritTsx } from './tsx.js';
import { onFatalError } from './uncaught.js';

const TASK_CLEANUPS = 'the cleanups of a running task';
const CYCLE_CLEANUPS = 'the cleanups of its cycle pool';

/** A worker's life as seen from inside: the counterpart of ngx_worker_process_init and _exit. */
export class Lifecycle {
  /** Both are set once every module is initialised. */
  #runner: Runner | undefined;
  #acceptor: Acceptor | undefined;
  #zones: ReadonlyMap<string, Zone> = new Map();
  readonly #setup: Setup;
  readonly #cycle: WorkerCycle;
  readonly #notifier: Notifier;
  readonly #heapWatcher: HeapWatcher | undefined;
  readonly #steps: StepTracer;
  readonly #end: (code: number) => void;
  /** The modules whose `exitProcess` is still to be called. */
  #owedExit: Module[] = [];
  #exiting = false;

  /** `port` takes its notices. */
  constructor(setup: Setup, port: MessagePort, end: (code: number) => void) {
    const { heaps, debug, generation, workers, config, slot } = setup;
    this.#setup = setup;
    this.#notifier = new Notifier(port);
    this.#end = end;
    if (setup.memory !== undefined) noteMemory(setup.heap.buffer, setup.memory);
    const cycle = {
      pool: new Heap({ ...setup.heap, debug }).createPool({ name: 'cycle' }),
      generation,
      workers,
      config: unpackValue(config, heaps),
      worker: slot,
    };
    this.#cycle = withZones(cycle, (name, options) => lookUp(this.#zones, name, options));
    const send = (observation: Observation): void =>
      this.#notifier.notify({ cyclepool: 'trace', observation });
    this.#heapWatcher = setup.isTraced ? new HeapWatcher(cycle.pool, send) : undefined;
    this.#steps = this.#heapWatcher === undefined ? UNTRACED : traceSteps(this.#heapWatcher, send);
    abandonOnDamage(cycle.pool, (error, reached) => this.#onDamage(error, reached));
    onFinding(cycle.pool, (error) => this.#notifier.reportError(error, undefined));
    if (!setup.hasThread) return;
    onFatalError((error) => this.#fail(error));
    process.on('exit', () => this.#onProcessExit());
  }

  async init(): Promise<void> {
    try {
      // Also so that no hook runs before the master has taken note of a worker on its own thread.
      await (this.#setup.hasThread && inheritTsx());
      const { zones, keepBuffers } = this.#setup;
      // A worker with no zones starts sooner without their code.
      if (zones !== undefined)
        this.#zones = (await import('../zones/worker-zones.js')).openZones(zones, keepBuffers);
      const modules: Module[] = [];
      for (const source of this.#setup.modules) {
        if (this.#exiting) return;
        modules.push(
          source.module ??
            (await this.#steps.run({ kind: 'load', name: String(source.url) }, () => this.#load(source))),
        );
      }
      const tasks = collectTasks(modules);
      for (const [i, module] of modules.entries()) {
        if (this.#exiting) return;
        this.#notifier.notify({ cyclepool: 'step', step: `initProcess of module "${module.name}"` });
        await runHook(this.#steps, module, 'initProcess', () =>
          module.initProcess?.(this.#cycle, unpackValue(this.#setup.inherited[i], this.#setup.heaps)),
        );
      }
      // A rejection that a hook left unhandled surfaces on the next turn, and is a failed start too.
      await new Promise(nextTurn);
      if (this.#exiting) return;
      this.#owedExit = modules;
      const queue = new QueueReader(this.#setup.queue);
      this.#runner = new Runner(this.#setup, queue, this.#cycle, tasks, this.#notifier, this.#heapWatcher);
      this.#acceptor = new Acceptor(this.#setup, queue, this.#runner);
      this.#notifier.notify({ cyclepool: 'ready' });
    } catch (error) {
      this.#fail(error);
    }
  }

  receive(delivery: Delivery): void {
    this.#acceptor?.receive(delivery);
  }

  /** The orderly end: running tasks' pools, `exitProcess`, the cycle pool, output, the thread. */
  async exit(code: number): Promise<void> {
    if (this.#exiting) return;
    this.#exiting = true;
    this.#acceptor?.close();
    const jobs = this.#runner?.jobs.list() ?? [];
    for (const job of jobs)
      job.abort(new CyclepoolError('ERR_WORKER_DIED', 'This worker has crashed, and is exiting.'));
    for (const job of jobs) {
      if (job.pool !== undefined) this.#steps.watchCleanups(job.pool);
      // The task may go on for a moment, so its memory must not be handed to an exit hook.
      await this.#attempt(TASK_CLEANUPS, () => job.endTask(new KeptMemory()));
    }
    for (let module = this.#owedExit.shift(); module !== undefined; module = this.#owedExit.shift()) {
      await this.#attempt(exitStep(module), () => this.#exitProcess(module));
    }
    this.#steps.watchCleanups(this.#cycle.pool);
    // A lease may be a view of the cycle pool, too.
    await this.#attempt(CYCLE_CLEANUPS, () =>
      endPool(
        this.#cycle.pool,
        { ending: 'the end of its worker' },
        this.#acceptor?.isPinned ? new KeptMemory() : undefined,
      ),
    );
    checkAtExit(this.#cycle.pool);
    if (this.#setup.hasThread) await this.#attempt('the flushing of its output', flushOutput);
    this.#end(code);
  }

  async #load(source: ModuleSource): Promise<Module> {
    this.#notifier.notify({ cyclepool: 'step', step: `the loading of ${source.url}` });
    if (!this.#setup.hasThread) return loadModule(source);
    loading.url = source.url;
    const module = await loadModule(source);
    loading.url = undefined;
    return module;
  }

  #exitProcess(module: Module): unknown {
    return runHook(this.#steps, module, 'exitProcess', () => module.exitProcess?.(this.#cycle));
  }

  #callCleanups(pool: Pool, step: string): void {
    this.#steps.watchCleanups(pool);
    callCleanups(pool, (error) => this.#notifier.reportError(error, step));
  }

  /** One step of the exit, whose failure must not keep the others from running. */
  async #attempt(step: string, action: () => unknown): Promise<void> {
    this.#notifier.notify({ cyclepool: 'step', step });
    try {
      await action();
    } catch (error) {
      this.#notifier.reportError(error, step);
    }
  }

  /** It begins no more work, and exits a turn later, so that the call which did it can answer with its own error. */
  #onDamage(cause: Error, reached: number): Error {
    this.#runner?.admission.noteDamage();
    this.#notifyOfFailure(cause, reached);
    nextTurn(() => void this.exit(1));
    return new CyclepoolError('ERR_WORKER_DIED', `This worker is crashing. ${cause.message}`, { cause });
  }

  #fail(error: unknown): void {
    if (this.#exiting) {
      this.#notifier.reportError(error, 'its exit');
      return;
    }
    this.#notifyOfFailure(error, undefined);
    void this.exit(1);
  }

  #notifyOfFailure(error: unknown, reached: number | undefined): void {
    const time = wallTime();
    const { parcel, transfer } = packThrown(error);
    this.#notifier.notify({ cyclepool: 'failing', parcel, time, reached }, transfer);
  }

  /** After `process.exit` nothing can be awaited, so this only calls what the orderly end has not. */
  #onProcessExit(): void {
    if (!this.#exiting) this.#acceptor?.close();
    for (const { pool } of this.#runner?.jobs.list() ?? []) {
      if (pool !== undefined) this.#callCleanups(pool, TASK_CLEANUPS);
    }
    for (const module of this.#owedExit.splice(0)) {
      try {
        const result = this.#exitProcess(module);
        if (isThenable(result))
          result.then(undefined, (error) => this.#notifier.reportError(error, exitStep(module)));
      } catch (error) {
        this.#notifier.reportError(error, exitStep(module));
      }
    }
    this.#callCleanups(this.#cycle.pool, CYCLE_CLEANUPS);
    checkAtExit(this.#cycle.pool);
  }
}

function exitStep(module: Module): string {
  return `exitProcess of module "${module.name}"`;
}
