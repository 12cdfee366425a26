// For tests that run whole programs.

import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Its name has a space, as users' paths do. */
export function tempFolder(onDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'cyclepool '));
  onDone(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Starts a program, which is killed when the test ends. */
export function launch(command, args, options) {
  const child = spawn(command, args, options);
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  const changes = new EventEmitter().setMaxListeners(0);
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      changes.emit('change');
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return {
    child,
    output,
    ended,
    /** Resolves with the match, once standard output has one. */
    async printed(pattern) {
      while (!pattern.test(output.stdout)) {
        const end = await Promise.race([once(changes, 'change').then(() => undefined), ended]);
        if (end !== undefined && !pattern.test(output.stdout))
          throw new Error(`It ended without ${pattern}: ${end.stderr}`);
      }
      return pattern.exec(output.stdout);
    },
  };
}

export const launchNode = (args, options) => launch(process.execPath, args, options);
export const launchExample = (path, args = [], options = {}) =>
  launchNode([inRepository(`examples/dist/${path}`), ...args], options);
