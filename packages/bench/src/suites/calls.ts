// What a call costs when its task does nothing.

import { sumOfCalls, THREAD_POOLS } from '../pools.js';
import type { Comparison } from '../suite.js';

const CALLS = 500;

function comparison(title: string, workers: number, lanes: number): Comparison {
  return {
    title,
    unit: 'call',
    contenders: Object.entries(THREAD_POOLS).map(([name, start]) => ({
      name,
      target: name === 'Piscina' ? { atMost: 1.15 } : undefined,
      async prepare() {
        const pool = await start(workers);
        const run = (): Promise<number> => sumOfCalls(CALLS, lanes, (n) => pool.run('echo', n));
        return { units: CALLS, expected: (CALLS * (CALLS - 1)) / 2, run, close: pool.close };
      },
    })),
  };
}

export default (): Comparison[] => [
  comparison('Empty task, one at a time, 1 worker', 1, 1),
  comparison('Empty task, 64 at a time, 2 workers', 2, 64),
];
