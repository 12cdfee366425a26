// An allocation-heavy job, on more and more workers.

import { sumOfCalls, THREAD_POOLS } from '../pools.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import { REQUEST_SIZES } from '../tasks/work.js';

const TASKS_PER_WORKER = 8;

/** `requests` is chosen so that a task takes some milliseconds, beside which its call costs little. */
function contender(
  name: string,
  pool: keyof typeof THREAD_POOLS,
  workers: number,
  requests: number,
): Contender {
  return {
    name,
    async prepare() {
      const { run, close } = await THREAD_POOLS[pool](workers);
      const tasks = workers * TASKS_PER_WORKER;
      const units = tasks * requests * REQUEST_SIZES.length;
      return {
        units,
        expected: units,
        run: () => sumOfCalls(tasks, tasks, () => run('requests', requests)),
        close,
      };
    },
  };
}

export default ({ workers: counts, quick }: Settings): Comparison[] => {
  const requests = quick ? 4000 : 80_000;
  const count = (workers: number): string => `${workers} worker${workers === 1 ? '' : 's'}`;
  const points = counts.map(
    (workers): Comparison => ({
      title: `Allocation-heavy job, ${count(workers)}`,
      unit: 'allocation',
      point: { chart: 'workers', x: workers },
      contenders: [
        contender('cyclepool', 'cyclepool', workers, requests),
        contender('Piscina, Buffer.allocUnsafe', 'Piscina', workers, requests / 20),
      ],
    }),
  );
  const doubling: Comparison = {
    title: 'Allocation-heavy job, 2 workers against 1',
    unit: 'allocation',
    contenders: [
      contender(count(2), 'cyclepool', 2, requests),
      { ...contender(count(1), 'cyclepool', 1, requests), target: { faster: 1.85 } },
    ],
  };
  return [...points, doubling];
};
