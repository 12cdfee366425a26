// Builds and drives the C programs in tasks/.

import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Trial } from './suite.js';

const SOURCES = fileURLToPath(new URL('../src/tasks', import.meta.url));

/** The program's path, or undefined if there is no `cc` with OpenMP that takes these flags. It is built once in a folder. */
export function buildWithOpenMp(folder: string, name: string, flags: string[]): string | undefined {
  const program = join(folder, name);
  if (!existsSync(program))
    spawnSync('cc', ['-O2', '-fopenmp', ...flags, `${name}.c`, '-o', program, '-lm'], { cwd: SOURCES });
  return existsSync(program) ? program : undefined;
}

/** The program times itself. */
export function startNative(
  program: string,
  args: (string | number)[],
  schedule: string,
): Pick<Trial, 'run' | 'ownTime' | 'close'> {
  const child = spawn(program, args.map(String), {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, OMP_SCHEDULE: schedule },
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let time = 0;
  return {
    async run() {
      child.stdin.write('\n');
      const { value, done } = await lines.next();
      if (done) throw new Error(`${program} has ended without a result.`);
      const [milliseconds, result] = value.split(' ').map(Number);
      time = milliseconds;
      return result;
    },
    ownTime: () => time,
    close: () => child.stdin.end(),
  };
}
