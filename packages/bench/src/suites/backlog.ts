// Calls that are made faster than any worker could take them, and then given up.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { onBuilds } from '../pools.js';
import type { Comparison, Settings } from '../suite.js';

/** Only the JavaScript heap: the queue has a fixed size, and dropped heaps are freed at no set time. */
function memoryInUse(): number {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

export default (settings: Settings): Comparison[] => {
  const units = settings.quick ? 10_000 : 1_000_000;
  return [
    {
      title: `Queue ${units.toLocaleString('en-US')} calls, then stop`,
      unit: 'call',
      contenders: onBuilds(settings, async (start) => {
        let bytes = 0;
        return {
          units,
          expected: units,
          async run() {
            const master = await start(2);
            const before = memoryInUse();
            const calls = Array.from({ length: units }, (_, n) => master.run('echo', n));
            bytes = memoryInUse() - before;
            const outcomes = Promise.allSettled(calls);
            await master.stop();
            return (await outcomes).length;
          },
          notes: () => ({ 'bytes for a queued call': bytes / units }),
        };
      }),
    },
  ];
};
