import { openSync } from 'node:fs';
import { join } from 'node:path';
import { defineModule, deleteFileOnCleanup, type Pool, type Task, type WorkerCycle } from 'cyclepool';
import { atomics, removeTrap, setTrap } from './trap.js';

export interface Config {
  folder: string;
  /** Shared. How many tickets have been taken. */
  tickets: Int32Array;
  /** Shared. For each ticket, how often its cleanup ran, plus EXCUSED if its thread was to be terminated. */
  runs: Uint8Array;
  /** Shared. For each call of `work` or `parts`, how often its task began. */
  begun: Uint8Array;
}

export const EXCUSED = 128;
export type Death = 'exception' | 'rejection' | 'exit' | 'late exception';

/** The tickets of this thread's cleanups that have not run. */
const waiting = new Set<number>();

/** Registers a cleanup that counts its runs, and returns its ticket. */
function addCountedCleanup(pool: Pool, { tickets, runs }: Config, isAsync: boolean): number {
  const ticket = Atomics.add(tickets, 0, 1);
  waiting.add(ticket);
  pool.addCleanup(() => {
    waiting.delete(ticket);
    Atomics.add(runs, ticket, 1);
    return isAsync ? new Promise(setImmediate) : undefined;
  });
  return ticket;
}

function addTempFile(pool: Pool, { folder }: Config, ticket: number): void {
  const path = join(folder, String(ticket));
  deleteFileOnCleanup(pool, openSync(path, 'wx'), path);
}

function begin({ pool, cycle }: Task<Config>, withFile: boolean): void {
  const ticket = addCountedCleanup(pool, cycle.config, withFile);
  if (withFile) addTempFile(pool, cycle.config, ticket);
}

/** For a thread that is about to be terminated. */
function excuseCleanups({ runs }: Config): void {
  for (const ticket of waiting) atomics.or(runs, ticket, EXCUSED);
}

/** A number alone goes through the queue. With a load that bytes do not hold, it goes by way of Piscina. */
export type Work = number | { n: number; load: Int32Array | Blob };

/** Notes that a call has begun, checks its input, and returns its number. */
function beginWork(work: Work, task: Task<Config>): number {
  const n = typeof work === 'number' ? work : work.n;
  task.cycle.config.begun[n]++;
  begin(task, n % 200 === 0);
  if (typeof work !== 'number' && (work.load instanceof Blob ? work.load.size : work.load[0]) !== n % 1000) {
    throw new Error(`The input of call ${n} is damaged.`);
  }
  return n;
}

/** One call in a hundred has a result that is too large for a ring. */
export function lengthFor(n: number): number {
  return n % 100 === 0 ? 20_000 : 1 + (n % 64);
}

export default defineModule({
  name: 'soak',
  initProcess({ pool, config }: WorkerCycle<Config>) {
    addTempFile(pool, config, addCountedCleanup(pool, config, true));
  },
  exitProcess: removeTrap,
  tasks: {
    /** A third of them wait, so that their neighbours allocate meanwhile. */
    work(work: Work, task) {
      const n = beginWork(work, task);
      const result = task.pool.array(Int32Array, lengthFor(n)).fill(n);
      task.progress(n);
      return n % 3 === 0 ? new Promise<Int32Array>((resolve) => setImmediate(resolve, result)) : result;
    },
    /** Endless: its reader leaves. */
    async *parts(work: Work, task) {
      const n = beginWork(work, task);
      const part = task.pool.array(Int32Array, lengthFor(n));
      for (let i = 0; ; i++) {
        yield part.fill(n + i);
        if (i % 4 === 3) await new Promise(setImmediate);
      }
    },
    trap({ cell, countdown }: { cell: Int32Array; countdown: number }, task) {
      setTrap(cell, countdown, () => excuseCleanups(task.cycle.config));
    },
    die(how: Death, task) {
      begin(task, true);
      const error = new Error('a planned crash');
      if (how === 'exit') process.exit(1);
      if (how === 'rejection') void Promise.reject(error);
      else setImmediate(() => JSON.parse(error.message));
      return how === 'late exception' ? undefined : new Promise(() => {});
    },
    /** These two set `began`, so that the abort finds them running. */
    wait(began: Int32Array, task) {
      begin(task, true);
      atomics.store(began, 0, 1);
      atomics.notify(began, 0);
      return task.aborted || new Promise((resolve) => task.signal.addEventListener('abort', resolve));
    },
    spin(began: Int32Array, task) {
      begin(task, true);
      excuseCleanups(task.cycle.config);
      atomics.store(began, 0, 1);
      atomics.notify(began, 0);
      for (;;);
    },
  },
});
