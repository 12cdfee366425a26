import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Comparison } from '../suite.js';

const RSS = 'RSS in MiB';

function runProgram(name: string, ...args: string[]): Record<'sum' | 'milliseconds' | 'rss', number> {
  const program = fileURLToPath(new URL(`../${name}.js`, import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [program, ...args], { encoding: 'utf8' }));
}

const life: Comparison = {
  title: 'In a new process: import, start 2 workers, make 2 calls, end',
  unit: 'life',
  contenders: ['cyclepool', 'Piscina', 'tinypool'].map((name) => ({
    name,
    target: name === 'Piscina' ? { atMost: 1.15 } : undefined,
    prepare() {
      let milliseconds = 0;
      return {
        units: 1,
        expected: 2,
        run() {
          const report = runProgram('life', name);
          milliseconds = report.milliseconds;
          return report.sum;
        },
        ownTime: () => milliseconds,
      };
    },
  })),
};

const idle = (calls: number): Comparison => ({
  title: `An idle pool of 0 to 8 workers, after ${calls} calls at once`,
  unit: 'program',
  contenders: ['cyclepool', 'Piscina'].map((name) => ({
    name,
    target: name === 'Piscina' ? { atMost: 1.15, note: RSS } : undefined,
    prepare() {
      let rss = 0;
      return {
        units: 1,
        expected: calls,
        run() {
          const report = runProgram('idle', name, String(calls));
          rss = report.rss;
          return report.sum;
        },
        notes: () => ({ [RSS]: rss / 2 ** 20 }),
      };
    },
  })),
});

export default (): Comparison[] => [life, idle(0), idle(8)];
