// A program whose pool, which its argument names, may have 8 threads and needs none. It makes one round of calls,
// waits until the threads have gone, and prints its result and its RSS.

import { setTimeout as sleep } from 'node:timers/promises';
import { sumOfCalls, taskFile } from './pools.js';
import type bench from './tasks/module.js';

const THREADS = 8;
const IDLE_TIMEOUT = 50;
/** For the system to take back what has been freed. */
const SETTLING_MILLISECONDS = 500;

interface ElasticPool {
  echo(input: number): Promise<number>;
  threads(): number;
}

const POOLS: Record<string, () => Promise<ElasticPool>> = {
  async cyclepool() {
    const master = await (await import('cyclepool')).startMaster<typeof bench>({
      modules: [taskFile('module')],
      workers: THREADS,
      minWorkers: 0,
      idleTimeout: IDLE_TIMEOUT,
      unref: true,
    });
    return {
      echo: (input) => master.run('echo', input) as Promise<number>,
      threads: () => master.stats().length,
    };
  },
  async Piscina() {
    const { Piscina } = await import('piscina');
    const pool = new Piscina({
      filename: taskFile('plain'),
      minThreads: 0,
      maxThreads: THREADS,
      idleTimeout: IDLE_TIMEOUT,
    });
    return { echo: (input) => pool.run(input), threads: () => pool.threads.length };
  },
};

const pool = await POOLS[process.argv[2]]();
const calls = Number(process.argv[3]);
const sum = await sumOfCalls(calls, calls, () => pool.echo(1));
while (pool.threads() > 0) await sleep(IDLE_TIMEOUT);
await sleep(SETTLING_MILLISECONDS);
console.log(JSON.stringify({ sum, rss: process.memoryUsage.rss() }));
