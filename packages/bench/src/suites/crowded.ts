// Where waiting by spinning would cost more than it saves. The targets hold for time and for CPU alike.

import { spawnSync } from 'node:child_process';
import { sumOfCalls, THREAD_POOLS } from '../pools.js';
import type { Comparison } from '../suite.js';

function comparison(
  title: string,
  workers: number,
  lanes: number,
  calls: number,
  pause?: number,
): Comparison {
  return {
    title,
    unit: 'call',
    countsCpu: true,
    contenders: (['cyclepool', 'Piscina'] as const).map((name) => ({
      name,
      target: name === 'Piscina' ? { atMost: 1.15 } : undefined,
      async prepare() {
        const { run, close } = await THREAD_POOLS[name](workers);
        return {
          units: calls,
          expected: (calls * (calls + 1)) / 2,
          run: () => sumOfCalls(calls, lanes, (n) => run('echo', n + 1)),
          pause,
          close,
        };
      },
    })),
  };
}

export default (): Comparison[] => {
  const canPin = spawnSync('taskset', ['--version']).status === 0;
  const onOneCore = [
    comparison('All on one core: one call at a time, 1 worker', 1, 1, 500),
    comparison('All on one core: 64 in flight, 2 workers', 2, 64, 500),
  ];
  return [
    ...(canPin ? onOneCore.map((each) => ({ ...each, isOnOneCore: true })) : []),
    comparison('8 workers: one call at a time', 8, 1, 500),
    comparison('8 workers: 8 in flight', 8, 8, 500),
    comparison('8 workers: 64 in flight', 8, 64, 500),
    comparison('One call a millisecond, 2 workers', 2, 1, 1, 1),
  ];
};
