import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Comparison } from '../suite.js';

const PROGRAM = fileURLToPath(new URL('../life.js', import.meta.url));

export default (): Comparison[] => [
  {
    title: 'In a new process: import, start 2 workers, make 2 calls, end',
    unit: 'life',
    contenders: ['cyclepool', 'Piscina', 'tinypool'].map((name) => ({
      name,
      target: name === 'Piscina' ? { atMost: 1.15 } : undefined,
      prepare() {
        let report = { sum: 0, milliseconds: 0 };
        return {
          units: 1,
          expected: 2,
          run() {
            report = JSON.parse(execFileSync(process.execPath, [PROGRAM, name], { encoding: 'utf8' }));
            return report.sum;
          },
          ownTime: () => report.milliseconds,
        };
      },
    })),
  },
];
