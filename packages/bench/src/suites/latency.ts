// A task that fills 200 scratch arrays of up to 8 KiB: what does their garbage do to the slowest calls?

import { quantile } from '@cyclepool/cli/bench/statistics.js';
import { THREAD_POOLS } from '../pools.js';
import type { Comparison } from '../suite.js';
import { SCRATCH_LENGTHS } from '../tasks/work.js';

export default (): Comparison[] => [
  {
    title: 'A task with 200 scratch arrays, 1 worker',
    unit: 'call',
    contenders: (['cyclepool', 'Piscina'] as const).map((name) => ({
      name,
      async prepare() {
        // Piscina's default blocks an idle worker's event loop, on which the observer of collections depends.
        process.env.PISCINA_DISABLE_ATOMICS = '1';
        const pool = await THREAD_POOLS[name](1);
        await pool.run('gcTime');
        let calls = 0;
        return {
          units: 1,
          expected: SCRATCH_LENGTHS.reduce((sum, length) => sum + length - 1, 0),
          run() {
            calls++;
            return pool.run('scratch');
          },
          notes: async (times) => ({
            'p99 in µs': quantile(times, 0.99) * 1000,
            'GC in µs per call': ((await pool.run('gcTime')) * 1000) / calls,
          }),
          close: pool.close,
        };
      },
    })),
  },
];
