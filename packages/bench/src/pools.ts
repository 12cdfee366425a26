// The thread pools that are compared, each with its own defaults but for the number of threads.

import type { Master } from 'cyclepool';
import type { Piscina } from 'piscina';
import type bench from './tasks/module.js';

const taskFile = (name: string): string => new URL(`./tasks/${name}.js`, import.meta.url).href;

export async function startCyclepool(workers: number): Promise<Master<typeof bench>> {
  return (await import('cyclepool')).startMaster<typeof bench>({ modules: [taskFile('module')], workers });
}

export async function startPiscina(workers: number, tasks = 'plain'): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  return new Piscina({ filename: taskFile(tasks), minThreads: workers, maxThreads: workers });
}

/** What the contenders have in common, for suites that treat them alike. */
export interface ThreadPool {
  run(task: 'echo' | 'requests' | 'scratch' | 'gcTime', input?: number): Promise<number>;
  close(): Promise<unknown>;
}

export const THREAD_POOLS = {
  async cyclepool(workers: number): Promise<ThreadPool> {
    const master = await startCyclepool(workers);
    return { run: (task, input) => master.run(task as 'echo', input as number), close: () => master.quit() };
  },
  Piscina: async (workers: number): Promise<ThreadPool> => adapt(await startPiscina(workers)),
  async tinypool(workers: number): Promise<ThreadPool> {
    const { Tinypool } = await import('tinypool');
    return adapt(new Tinypool({ filename: taskFile('plain'), minThreads: workers, maxThreads: workers }));
  },
};

function adapt(pool: {
  run(input: unknown, options?: { name: string }): Promise<number>;
  destroy(): Promise<void>;
}): ThreadPool {
  return {
    run: (name, input) => (name === 'echo' ? pool.run(input) : pool.run(input, { name })),
    close: () => pool.destroy(),
  };
}

/** Makes calls 0 to `count` - 1, `lanes` at a time, and adds up their results. */
export async function sumOfCalls(
  count: number,
  lanes: number,
  call: (n: number) => Promise<number>,
): Promise<number> {
  let next = 0;
  let sum = 0;
  const lane = async (): Promise<void> => {
    while (next < count) {
      const result = await call(next++);
      sum += result;
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return sum;
}
