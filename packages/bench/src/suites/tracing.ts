// What `cyclepool trace` costs a program of small calls.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startRemote } from '../remote.js';
import type { Comparison, Contender, Settings } from '../suite.js';

const require = createRequire(import.meta.url);
const MANIFEST = require.resolve('cyclepool/package.json');
const COMMAND = join(dirname(MANIFEST), require(MANIFEST).bin.cyclepool);
const PROGRAM = fileURLToPath(new URL('../small-calls.js', import.meta.url));

export default ({ quick, folder, baseline }: Settings): Comparison[] => {
  const comparison = (title: string, task: string, result: number, lanes: number): Comparison => {
    // A run is long enough to hold its share of the samples.
    const calls = quick ? 2000 : 40_000;
    const program = [PROGRAM, task, String(lanes), String(calls)];
    const contender = (name: string, args: string[], target?: Contender['target']): Contender => ({
      name,
      target,
      prepare: () => ({ units: calls, expected: calls * result, ...startRemote(args) }),
    });
    return {
      title: `${title}, 2 workers`,
      unit: 'call',
      contenders: [
        contender('node', program),
        contender('cyclepool trace', [COMMAND, 'trace', '--out', join(folder, 'trace.html'), ...program], {
          atMost: 1.2,
          against: 'node',
        }),
        ...(baseline === undefined ? [] : [contender('baseline', [...program, baseline], { faster: 1 })]),
      ],
    };
  };
  return [
    comparison('A number, one call at a time', 'echo', 10, 1),
    comparison('A number, 64 in flight', 'echo', 10, 64),
    comparison('Ten allocations in its pool, 64 in flight', 'inTaskPool', 9, 64),
  ];
};
