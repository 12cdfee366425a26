// Where waiting by spinning would cost more than it saves. The targets hold for time and for CPU alike.

import { canPin } from '../measure.js';
import { onBuilds, sumOfCalls, THREAD_POOLS, type ThreadPool } from '../pools.js';
import type { Comparison, Settings, Trial } from '../suite.js';

export default (settings: Settings): Comparison[] => {
  const comparison = (
    title: string,
    workers: number,
    lanes: number,
    calls: number,
    pause?: number,
  ): Comparison => {
    const trial = ({ run, close }: ThreadPool): Trial => ({
      units: calls,
      expected: (calls * (calls + 1)) / 2,
      run: () => sumOfCalls(calls, lanes, (n) => run('echo', n + 1)),
      pause,
      close,
    });
    return {
      title,
      unit: 'call',
      countsCpu: true,
      contenders: [
        ...onBuilds(settings, async (start) => trial(await THREAD_POOLS.cyclepool(workers, start))),
        {
          name: 'Piscina',
          target: { atMost: 1.15 },
          prepare: async () => trial(await THREAD_POOLS.Piscina(workers)),
        },
      ],
    };
  };
  const onOneCore = [
    comparison('All on one core: one call at a time, 1 worker', 1, 1, 500),
    comparison('All on one core: 64 in flight, 2 workers', 2, 64, 500),
  ];
  return [
    ...(canPin() ? onOneCore.map((each) => ({ ...each, isOnOneCore: true })) : []),
    comparison('8 workers: one call at a time', 8, 1, 500),
    comparison('8 workers: 8 in flight', 8, 8, 500),
    comparison('8 workers: 64 in flight', 8, 64, 500),
    comparison('One call a millisecond, 2 workers', 2, 1, 1, 1),
  ];
};
