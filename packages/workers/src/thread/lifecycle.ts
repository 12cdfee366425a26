import { CyclepoolError, Heap } from '@cyclepool/core';
import { callCleanups, endPool, isThenable, KeptMemory } from '@cyclepool/core/internal';
import { collectTasks, loadModule } from '../protocol/load.js';
import type { Setup } from '../protocol/messages.js';
import type { Module, WorkerCycle } from '../protocol/module.js';
import { parcelOfThrown } from '../protocol/packer.js';
import { unpack } from '../protocol/parcel.js';
import { notify, reportError } from './notify.js';
import { Runner } from './runner.js';
import { inheritTsx } from './tsx.js';

const TASK_CLEANUPS = 'the cleanups of a running task';
const CYCLE_CLEANUPS = 'the cleanups of its cycle pool';

/** A worker's life as seen from inside: the counterpart of ngx_worker_process_init and _exit. */
export class Lifecycle {
  /** Set once every module is initialised. */
  runner: Runner | undefined = undefined;
  readonly #setup: Setup;
  readonly #cycle: WorkerCycle;
  /** The modules whose `exitProcess` is still to be called. */
  #owedExit: Module[] = [];
  #exiting = false;

  constructor(setup: Setup) {
    const { buffer, debug, generation, config, slot } = setup;
    this.#setup = setup;
    this.#cycle = {
      pool: new Heap({ buffer, debug }).createPool({ name: 'cycle' }),
      generation,
      config,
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
        await module.initProcess?.(this.#cycle, unpack(this.#setup.inherited[i]));
      }
      // A rejection that a hook left unhandled surfaces on the next turn, and is a failed start too.
      await new Promise(setImmediate);
      if (this.#exiting) return;
      this.#owedExit = modules;
      this.runner = new Runner(this.#setup, this.#cycle, tasks);
      notify({ cyclepool: 'ready' });
    } catch (error) {
      this.#fail(error);
    }
  }

  /** The orderly end: running tasks' pools, `exitProcess`, the cycle pool, output, the thread. */
  async exit(code: number): Promise<void> {
    if (this.#exiting) return;
    this.#exiting = true;
    const { runner } = this;
    runner?.close();
    for (const job of [...(runner?.jobs ?? [])]) {
      job.abort(new CyclepoolError('ERR_WORKER_DIED', 'This worker has crashed, and is exiting.'));
      // The task may go on for a moment, so its memory must not be handed to an exit hook.
      await attempt(TASK_CLEANUPS, () => job.endTask(new KeptMemory()));
    }
    for (let module = this.#owedExit.shift(); module !== undefined; module = this.#owedExit.shift()) {
      await attempt(exitStep(module), () => module.exitProcess?.(this.#cycle));
    }
    // A lease may be a view of the cycle pool, too.
    await attempt(CYCLE_CLEANUPS, () =>
      endPool(this.#cycle.pool, runner?.loans.count ? new KeptMemory() : undefined),
    );
    await attempt('the flushing of its output', () =>
      Promise.all([process.stdout, process.stderr].map(flush)),
    );
    process.exit(code);
  }

  #fail(error: unknown): void {
    if (this.#exiting) {
      reportError(error, 'its exit');
      return;
    }
    notify({ cyclepool: 'failing', error: parcelOfThrown(error) });
    void this.exit(1);
  }

  /** After `process.exit` nothing can be awaited, so this only calls what the orderly end has not. */
  #lastRites(): void {
    const { runner } = this;
    for (const { pool } of runner?.jobs ?? []) {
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
    runner?.awaitDelivery();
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

/** A worker's output travels to the master a piece at a time, and what is left dies with the thread. */
function flush(stream: NodeJS.WriteStream): Promise<unknown> | undefined {
  if (stream.writableLength === 0 || !stream.writable) return undefined;
  return new Promise((resolve) => stream.write('', resolve));
}
