import type { Module, Pool } from 'cyclepool';
import { Tally } from './tally.js';
import type { Timing } from './timing.js';

/**
 * Times a task from inside, for a master without threads. That leaves out the queue and the copying of values, which a
 * program that called the function itself would not have. Yet each call gets a fresh input, a pool and a team.
 */
export class Stopwatch {
  /** It has one task, which runs the user's. */
  readonly module: Module;
  readonly task = 'cyclepool bench';
  #tally = new Tally();

  constructor(module: Module, name: string) {
    const { tasks = {} } = module;
    const run: (typeof tasks)[string] = (input, task, team) => {
      const { pool } = task;
      const began = this.#tally.start();
      // As in a worker, a task that declares two parameters gets no team.
      const result = tasks[name](input, task, tasks[name].length === 2 ? undefined : team);
      const isAsync = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
      return isAsync
        ? Promise.resolve(result).then(() => this.#cleanUp(pool, began))
        : this.#cleanUp(pool, began);
    };
    this.module = { name: this.task, tasks: { [this.task]: run } };
  }

  /** For the calls since the last reading, which must all have ended. */
  read(): Timing {
    const timing = this.#tally.read();
    this.#tally = new Tally();
    return timing;
  }

  /** The task's cleanups are part of its time. */
  #cleanUp(pool: Pool, began: number): Promise<void> | undefined {
    try {
      pool.destroy();
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_ASYNC_CLEANUP') throw error;
      return pool.destroyAsync().then(() => this.#tally.stop(began));
    }
    return void this.#tally.stop(began);
  }
}
