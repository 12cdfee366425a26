// The thread pools that are compared, each with its own defaults but for the number of threads.

import type { Master } from 'cyclepool';
import type { Piscina } from 'piscina';
import type { Contender, Settings, Trial } from './suite.js';
import type bench from './tasks/module.js';

export const taskFile = (name: string): string => new URL(`./tasks/${name}.js`, import.meta.url).href;

export async function startCyclepool(workers: number, concurrency?: number): Promise<Master<typeof bench>> {
  return (await import('cyclepool')).startMaster<typeof bench>({
    modules: [taskFile('module')],
    workers,
    concurrency,
  });
}

export type StartCyclepool = typeof startCyclepool;

/** The build that `--baseline` names, if it does. */
function baselineOf({ baseline }: Settings): StartCyclepool | undefined {
  return baseline === undefined
    ? undefined
    : async (...args) => (await import(baseline)).startCyclepool(...args);
}

/** The package itself: this build's, or that of the baseline with that URL of pools.js. */
export function importBuild(baseline?: string): Promise<typeof import('cyclepool')> {
  return import(baseline === undefined ? 'cyclepool' : new URL('../../../dist/index.node.js', baseline).href);
}

/** The same work on the baseline, if there is one. By default this build should be no slower. */
export function onBaseline(
  settings: Settings,
  prepare: (start: StartCyclepool) => Promise<Trial>,
  target: Contender['target'] = { faster: 1 },
  name = 'baseline',
): Contender[] {
  const start = baselineOf(settings);
  return start === undefined ? [] : [{ name, target, prepare: () => prepare(start) }];
}

/** This build, and then the baseline. */
export function onBuilds(
  settings: Settings,
  prepare: (start: StartCyclepool) => Promise<Trial>,
  target?: Contender['target'],
): Contender[] {
  return [
    { name: 'cyclepool', prepare: () => prepare(startCyclepool) },
    ...onBaseline(settings, prepare, target),
  ];
}

export async function startPiscina(
  workers: number,
  tasks = 'plain',
  concurrentTasksPerWorker = 1,
): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  return new Piscina({
    filename: taskFile(tasks),
    minThreads: workers,
    maxThreads: workers,
    concurrentTasksPerWorker,
  });
}

/** What the contenders have in common, for suites that treat them alike. */
export interface ThreadPool {
  /** poolifier and postMessage have only `echo`. */
  run<T = number>(task: 'echo' | 'digest' | 'requests' | 'scratch' | 'gcTime', input?: T): Promise<T>;
  close(): Promise<unknown>;
}

export const THREAD_POOLS = {
  async cyclepool(workers: number, start = startCyclepool): Promise<ThreadPool> {
    const master = await start(workers);
    return {
      run: (task, input) => master.run(task as 'echo', input as number) as Promise<never>,
      close: () => master.quit(),
    };
  },
  Piscina: async (workers: number): Promise<ThreadPool> => adapt(await startPiscina(workers)),
  async tinypool(workers: number): Promise<ThreadPool> {
    const { Tinypool } = await import('tinypool');
    return adapt(new Tinypool({ filename: taskFile('plain'), minThreads: workers, maxThreads: workers }));
  },
  async poolifier(workers: number): Promise<ThreadPool> {
    const { FixedThreadPool } = await import('poolifier');
    const { fileURLToPath } = await import('node:url');
    const pool = new FixedThreadPool<unknown, never>(workers, fileURLToPath(taskFile('poolifier')));
    // Not awaited, because its threads sometimes end without its promise settling.
    return { run: (_, input) => pool.execute(input), close: async () => void pool.destroy() };
  },
  /** No pool at all: the threads take turns, and a number pairs each answer with its call. */
  async postMessage(workers: number): Promise<ThreadPool> {
    const { Worker } = await import('node:worker_threads');
    const pending = new Map<number, (value: never) => void>();
    const threads = Array.from({ length: workers }, () =>
      new Worker(new URL(taskFile('bare'))).on('message', ([id, value]) => {
        pending.get(id)?.(value as never);
        pending.delete(id);
      }),
    );
    let next = 0;
    return {
      run: (_, input) =>
        new Promise((resolve) => {
          pending.set(next, resolve);
          threads[next % workers].postMessage([next++, input]);
        }),
      close: () => Promise.all(threads.map((thread) => thread.terminate())),
    };
  },
};

function adapt(pool: {
  run(input: unknown, options?: { name: string }): Promise<unknown>;
  destroy(): Promise<void>;
}): ThreadPool {
  return {
    run: (name, input) => (name === 'echo' ? pool.run(input) : pool.run(input, { name })) as Promise<never>,
    close: () => pool.destroy(),
  };
}

/** Makes calls 0 to `count` - 1, `lanes` at a time, and adds up what `read` makes of their results. */
export async function sumOfCalls<T>(
  count: number,
  lanes: number,
  call: (n: number) => Promise<T>,
  read: (result: T) => number = Number,
): Promise<number> {
  let next = 0;
  let sum = 0;
  const lane = async (): Promise<void> => {
    while (next < count) {
      const result = await call(next++);
      sum += read(result);
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return sum;
}
