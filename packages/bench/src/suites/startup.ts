import { sumOfCalls, THREAD_POOLS } from '../pools.js';
import type { Comparison } from '../suite.js';

export default (): Comparison[] => [
  {
    title: 'Start 2 workers, make 2 calls, end',
    unit: 'life',
    contenders: Object.entries(THREAD_POOLS).map(([name, start]) => ({
      name,
      prepare: () => ({
        units: 1,
        expected: 2,
        async run() {
          const pool = await start(2);
          return sumOfCalls(2, 2, () => pool.run('echo', 1)).finally(pool.close);
        },
      }),
    })),
  },
];
