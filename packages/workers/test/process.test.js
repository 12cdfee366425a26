// Real child processes: signals, piped output, and ending by themselves.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { launchNode } from '../../../test/helpers.js';
import { WASM } from './fixtures/mode.js';
import { fixture, printing, range, runProgram, tempFolder } from './helpers.js';

function daemon(...args) {
  const program = launchNode([fileURLToPath(fixture('daemon.js')), ...args]);
  return {
    ...program,
    ended: program.ended.then(({ code, stdout }) => ({ code, lines: stdout.trim().split('\n') })),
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
  await printed(/waiting/);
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

test('SIGHUP stops on Windows, where it means that the console has closed', async () => {
  const { child, printed, ended } = daemon('signals', 'as on Windows');
  await printed(/waiting/);
  child.kill('SIGHUP');
  expect((await ended).lines.slice(-5, -3)).toEqual(['ERR_CLOSED', 'worker-exit 1 stop']);
});

test('SIGHUP reloads and SIGQUIT quits, both after the running call', async () => {
  const { child, printed, ended } = daemon('signals');
  await printed(/waiting/);
  child.kill('SIGHUP');
  await printed(/generation-ready 2/);
  child.kill('SIGQUIT');
  await printed(/worker-exit 2 quit/);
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

test('the master holds on to nothing of dead workers', async () => {
  const { lines } = await daemon('restarts').ended;
  // The live one, and perhaps the last that died.
  expect(Number(lines[0])).toBeLessThanOrEqual(2);
});

test("a process that exits without a quit still deletes its workers' files", async () => {
  const path = join(tempFolder(), 'temp');
  expect(await daemon('abandon', path).ended).toEqual({ code: 0, lines: ['true'] });
  expect(existsSync(path)).toBe(false);
});

test('a program that is its own module is told why it cannot start', async () => {
  const { ended } = launchNode([fileURLToPath(fixture('own-module.js'))]);
  expect(await ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/never finishes loading.*file of its own/),
  });
});

const play = (...args) => launchNode(['--expose-gc', fileURLToPath(fixture('scenes.js')), ...args]);

test('what a task or its cleanup printed is out before its call settles, whether it returns or throws', async () => {
  const calls = ['run', 'borrow', 'broadcast', 'map', 'run', 'borrow', 'broadcast', 'map'];
  const { stdout, stderr } = await play('output').ended;
  expect(stdout.trim().split('\n')).toEqual([...calls, 'last'].flatMap((name) => ['one', 'two', name]));
  expect(stderr.split('\n').slice(0, 16)).toEqual(calls.flatMap((name) => ['cleanup', name]));
});

test('calls that print still settle once nobody reads the output', async () => {
  const { child, ended } = play('broken pipe');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test("a process that exits without a quit deletes the master's own files too", async () => {
  const folder = tempFolder();
  expect(await play('files', folder).ended).toMatchObject({ code: 0 });
  expect(readdirSync(folder)).toEqual([]);
});

test('masters that start together load a module once, with no warning, and leave no listener', async () => {
  expect(await play('many masters').ended).toEqual({ code: 0, stdout: '12 0\n', stderr: '' });
});

test('a fake nextTick stalls no call', async () => {
  expect(await play('fake ticks').ended).toMatchObject({ code: 0, stdout: '100\n' });
});

test("neither side keeps a dead worker's heap that has passed through a call", async ({ skip }) => {
  skip(WASM, 'a heap in the one memory is never collected');
  expect(await play('dead heap').ended).toMatchObject({ code: 0, stdout: 'true 0\n' });
});

test("the errors that a program keeps do not keep a dead worker's heap", async ({ skip }) => {
  skip(WASM, 'a heap in the one memory is never collected');
  expect(await play('kept errors').ended).toMatchObject({ code: 0, stdout: '5 false\n' });
});

test('a master without threads keeps the process alive until it quits', async () => {
  expect(await play('no threads').ended).toEqual({ code: 0, stdout: '1 2\n', stderr: '' });
});

const suffer = (...args) => launchNode([fileURLToPath(fixture('mishaps.js')), ...args]).ended;

test.each(['drops the callback', 'skips empty writes'])(
  "a wrapper of a worker's write that %s holds up no call and no exit, and loses no output",
  async (wrapper) => {
    const call = 'one\ntwo\nsettled\n';
    expect(await suffer('wrapped write', wrapper)).toEqual({
      code: 0,
      stdout: `${call}exit\ndone\n`,
      stderr: call,
    });
  },
);

test('a program that survives a throw while the master reads replies can go on making calls', async () => {
  const stdout = 'alone next first second third all 3\n';
  expect(await suffer('throwing signal')).toEqual({ code: 0, stdout, stderr: '' });
});

test('a master whose slots are all given up keeps the process alive until it quits', async () => {
  expect(await suffer('given up')).toEqual({ code: 0, stdout: 'slot-given-up\nmaster-exit\n', stderr: '' });
});

test('Node starts the first workers, as it does later ones, with the environment that initModule has left', async () => {
  async function main({ start }) {
    process.on('worker', () => process.env.NODE_DEBUG === 'settler' || console.log('too early'));
    const master = await start({ modules: ['settler.js'], config: { env: { NODE_DEBUG: 'settler' } } });
    console.log(String(await master.run('environment')));
    await master.reload();
    console.log(String(await master.run('environment')));
    await master.quit();
  }
  expect(await runProgram(main)).toEqual(printing('settler,true', 'settler,true'));
});
