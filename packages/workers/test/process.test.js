// Real child processes: signals, piped output, and ending by themselves.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { fixture, range } from './helpers.js';

function daemon(scene) {
  const child = spawn(process.execPath, [fileURLToPath(fixture('daemon.js')), scene]);
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  return {
    child,
    output,
    ended: once(child, 'close').then(([code, signal]) => ({
      code,
      signal,
      lines: output.stdout.trim().split('\n'),
    })),
    async printed(line) {
      while (!output.stdout.includes(`${line}\n`)) await once(child.stdout, 'data');
    },
  };
}

test.each(['quit', 'stop', 'process.exit'])(
  '300 lines from exitProcess reach a pipe on %s, and the process ends',
  async (scene) => {
    const { code, lines } = await daemon(scene).ended;
    expect(lines.map((line) => line.split(' ')[1])).toEqual(range(300).map(String));
    expect(code).toBe(0);
  },
);

test.each(['SIGTERM', 'SIGINT'])('%s stops', async (signal) => {
  const { child, printed, ended } = daemon('signals');
  await printed('waiting');
  child.kill(signal);
  const { code, lines } = await ended;
  expect(lines.slice(-5)).toEqual([
    'ERR_CLOSED',
    'worker-exit 1 stop',
    'generation-exit 1',
    'master-exit 1',
    'handlers 0,0,0,0',
  ]);
  expect(code).toBe(0);
});

test('SIGHUP reloads and SIGQUIT quits, both after the running call', async () => {
  const { child, printed, ended } = daemon('signals');
  await printed('waiting');
  child.kill('SIGHUP');
  await printed('generation-ready 2');
  child.kill('SIGQUIT');
  await printed('worker-exit 2 quit');
  child.kill('SIGUSR2');
  const { code, lines } = await ended;
  expect(lines.slice(-6)).toEqual([
    'finished',
    'worker-exit 1 reload',
    'generation-exit 1',
    'generation-exit 2',
    'master-exit 2',
    'handlers 0,0,0,0',
  ]);
  expect(code).toBe(0);
});

test('without onEvent, a failure that rejects no call is a warning', async () => {
  const { ended, output } = daemon('warning');
  expect(await ended).toMatchObject({ code: 0 });
  expect(output.stderr).toMatch(/\[ERR_WORKER_DIED\].*worker 0 of generation 1.*JSON/);
});
