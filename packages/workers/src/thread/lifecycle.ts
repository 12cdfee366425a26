import { CyclepoolError, Heap } from '@cyclepool/core';
import { callCleanups, endPool, isThenable, KeptMemory } from '@cyclepool/core/internal';
import { type Parcel, packThrown, unpackValue } from '../codec/parcel.js';
import { collectTasks, loadModule } from '../protocol/load.js';
import type { Setup } from '../protocol/messages.js';
import type { Module, WorkerCycle } from '../protocol/module.js';
import { QueueReader } from '../transport/queue.js';
import { Acceptor } from './acceptor.js';
import { notify, reportError } from './notify.js';
import { flushOutput } from './output.js';
import { Runner } from './runner.js';
import { inheritTsx } from './tsx.js';

const TASK_CLEANUPS = 'the cleanups of a running task';
const CYCLE_CLEANUPS = 'the cleanups of its cycle pool';

/** A worker's life as seen from inside: the counterpart of ngx_worker_process_init and _exit. */
export class Lifecycle {
  /** Both are set once every module is initialised. */
  #runner: Runner | undefined;
  #acceptor: Acceptor | undefined;
  readonly #setup: Setup;
  readonly #cycle: WorkerCycle;
  /** The modules whose `exitProcess` is still to be called. */
  #owedExit: Module[] = [];
  #exiting = false;

  constructor(setup: Setup) {
    const { heaps, debug, generation, config, slot } = setup;
    this.#setup = setup;
    this.#cycle = {
      pool: new Heap({ buffer: heaps[1], debug }).createPool({ name: 'cycle' }),
      generation,
      config: unpackValue(config, heaps),
      worker: slot,
    };
    process.on('uncaughtException', (error) => this.#fail(error));
    process.on('unhandledRejection', (error) => this.#fail(error));
    process.on('exit', () => this.#lastRites());
  }

  async init(): Promise<void> {
    try {
      await inheritTsx();
      const modules: Module[] = [];
      for (const url of this.#setup.modules) {
        if (this.#exiting) return;
        notify({ cyclepool: 'step', step: `the loading of ${url}` });
        modules.push(await loadModule(url));
      }
      const tasks = collectTasks(modules);
      for (const [i, module] of modules.entries()) {
        if (this.#exiting) return;
        notify({ cyclepool: 'step', step: `initProcess of module "${module.name}"` });
        await module.initProcess?.(this.#cycle, unpackValue(this.#setup.inherited[i], this.#setup.heaps));
      }
      // A rejection that a hook left unhandled surfaces on the next turn, and is a failed start too.
      await new Promise(setImmediate);
      if (this.#exiting) return;
      this.#owedExit = modules;
      const queue = new QueueReader(this.#setup.queue);
      this.#runner = new Runner(this.#setup, queue, this.#cycle, tasks);
      this.#acceptor = new Acceptor(this.#setup, queue, this.#runner);
      notify({ cyclepool: 'ready' });
    } catch (error) {
      this.#fail(error);
    }
  }

  receive(parcel: Parcel): void {
    this.#acceptor?.receive(parcel);
  }

  /** The orderly end: running tasks' pools, `exitProcess`, the cycle pool, output, the thread. */
  async exit(code: number): Promise<void> {
    if (this.#exiting) return;
    this.#exiting = true;
    this.#acceptor?.close();
    for (const job of [...(this.#runner?.jobs ?? [])]) {
      job.abort(new CyclepoolError('ERR_WORKER_DIED', 'This worker has crashed, and is exiting.'));
      // The task may go on for a moment, so its memory must not be handed to an exit hook.
      await attempt(TASK_CLEANUPS, () => job.endTask(new KeptMemory()));
    }
    for (let module = this.#owedExit.shift(); module !== undefined; module = this.#owedExit.shift()) {
      await attempt(exitStep(module), () => module.exitProcess?.(this.#cycle));
    }
    // A lease may be a view of the cycle pool, too.
    await attempt(CYCLE_CLEANUPS, () =>
      endPool(this.#cycle.pool, this.#acceptor?.isPinned ? new KeptMemory() : undefined),
    );
    await attempt('the flushing of its output', flushOutput);
    process.exit(code);
  }

  #fail(error: unknown): void {
    if (this.#exiting) {
      reportError(error, 'its exit');
      return;
    }
    const { parcel, transfer } = packThrown(error);
    notify({ cyclepool: 'failing', parcel }, transfer);
    void this.exit(1);
  }

  /** After `process.exit` nothing can be awaited, so this only calls what the orderly end has not. */
  #lastRites(): void {
    for (const { pool } of this.#runner?.jobs ?? []) {
      if (pool !== undefined) callCleanups(pool, (error) => reportError(error, TASK_CLEANUPS));
    }
    for (const module of this.#owedExit.splice(0)) {
      try {
        const result = module.exitProcess?.(this.#cycle);
        if (isThenable(result)) result.then(undefined, (error) => reportError(error, exitStep(module)));
      } catch (error) {
        reportError(error, exitStep(module));
      }
    }
    callCleanups(this.#cycle.pool, (error) => reportError(error, CYCLE_CLEANUPS));
  }
}

function exitStep(module: Module): string {
  return `exitProcess of module "${module.name}"`;
}

/** One step of the exit, whose failure must not keep the others from running. */
async function attempt(step: string, action: () => unknown): Promise<void> {
  notify({ cyclepool: 'step', step });
  try {
    await action();
  } catch (error) {
    reportError(error, step);
  }
}
