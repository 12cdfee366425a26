// packages/bench/test/own-task.test.js has the figures for each count of workers, by way of `pnpm bench --module`.

import { expect, test } from 'vitest';
import { inRepository, launch } from '../../../test/helpers.js';
import { COMMAND, createProject } from './helpers.js';

const MODULE = `import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { defineModule } from 'cyclepool';
export const sums = defineModule({ name: 'sums', tasks: {
  sum(values, task, team) {
    if (!(values.buffer instanceof SharedArrayBuffer)) throw new Error('not shared');
    if (team.size !== (task.cycle.config.isTeam ? task.cycle.workers : 1)) throw new Error('a wrong team');
    return team.reduce(values.length, (from, to) => to - from, (a, b) => a + b, 0);
  },
  consume(list, { pool }) {
    if (list.pop() === undefined) throw new Error('an input was used twice');
    pool.reset();
    pool.addCleanup(() => sleep(5));
  },
  nothing() {},
  onlyInThreads: () => isMainThread && process.exit(9),
  fail() { throw new RangeError('out of luck'); },
} });`;
const setup = (isTeam) => `export const options = { config: { isTeam: ${isTeam} } };
export const input = async (master) => master.createPool().array(Float64Array, 1000);`;

function bench(args, files) {
  const project = createProject({ 'sums.mjs': MODULE, ...files });
  return { ...project, ended: project.run('bench', '--quick', '--workers', '2', ...args) };
}
const jsonOf = async ({ ended }) => {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
};

test.each([false, true])('a setup file gives options and a shared input; --parallel: %s', async (isTeam) => {
  const args = [
    'sums.mjs',
    'sum',
    '--setup',
    'setup.mjs',
    '--json',
    '--out',
    'my.html',
    ...(isTeam ? ['--parallel'] : []),
  ];
  const run = bench(args, { 'setup.mjs': setup(isTeam) });
  const { parallel, results, noThreads } = await jsonOf(run);
  expect([parallel, results.map(({ workers }) => workers)]).toEqual([isTeam, [1, 2]]);
  for (const { throughput } of [...results, noThreads]) expect(throughput).toBeGreaterThan(0);
  expect(run.read('my.html')).toMatch(/With no threads a call takes/);
});

test('with no threads too, each call has a fresh input, and its time includes its cleanups', async () => {
  const { noThreads } = await jsonOf(bench(['sums.mjs', 'consume', '--input', '[1]', '--json']));
  // A timer of 5 ms may count from a little before it was set.
  expect(noThreads.p50).toBeGreaterThan(3);
  expect(noThreads.throughput).toBeLessThan((2 * 1000) / 3);
});

test('with no threads, as many calls await at once as on all the workers', async () => {
  const source = `import { isMainThread } from 'node:worker_threads';
    import { defineModule } from 'cyclepool';
    process.send?.('ready');
    let [now, most] = [0, 0];
    export default defineModule({ name: 'waits', exitProcess: () => isMainThread && console.log('most:', most), tasks: {
      async wait() { most = Math.max(most, ++now); await new Promise((resolve) => setTimeout(resolve, 5)); now--; } } });`;
  const { ended } = bench(['waits.mjs', 'wait'], { 'waits.mjs': source });
  expect(await ended).toMatchObject({ code: 0, stderr: expect.stringContaining('most: 2\n') });
});

test('a task that needs its thread still gets its other figures', async () => {
  const { results, noThreads, warnings } = await jsonOf(bench(['sums.mjs', 'onlyInThreads', '--json']));
  expect([results.length, noThreads, warnings.at(-1)]).toEqual([
    2,
    null,
    expect.stringMatching(/no threads.*exit code 9/),
  ]);
});

test('on a terminal the progress keeps to one line, which is cleared before the table', async () => {
  const { cwd } = createProject({ 'sums.mjs': MODULE });
  const command = `"${process.execPath}" "${COMMAND}" bench sums.mjs nothing --quick --workers 1`;
  const { stdout } = await launch('script', ['--quiet', '--command', command, '/dev/null'], { cwd }).ended;
  const lines = stdout.split('\r\x1b[K').filter((line) => line !== '');
  expect(lines.slice(0, -1)).toEqual([
    '[1/2] Task "nothing" on 1 worker',
    '[2/2] Task "nothing" with no threads',
  ]);
  expect(lines.at(-1)).toMatch(/^Task "nothing"\r\n.*With no threads.*Workers (pay|do not make it faster)/s);
});

const SUM = ['sums.mjs', 'sum', '--setup', 'setup.mjs'];
test.each([
  [['sums.mjs'], /takes a module's file and a task's name, but got "sums.mjs"/],
  [['missing.mjs', 'sum'], /The module must be a file, but there is none at .*missing\.mjs/],
  [['sums.mjs', 'smu'], /\nNo module has a task "smu"\. The tasks are: sum, consume/],
  [['sums.mjs', 'smu', '--parallel'], /\nNo module has a task "smu"/],
  [['sums.mjs', 'fail'], /Task "fail" failed: out of luck/],
  [['sums.mjs', 'sum', '--workers', '0'], /--workers must be numbers/],
  [['sums.mjs', 'sum', '--out', 'nowhere/a.html'], /^The report cannot be written .*no folder/],
  [['sums.mjs', 'sum', '--setup', 'missing.mjs'], /--setup must be a file/],
  [SUM, /setup\.mjs failed: Unexpected/, 'export const = 1'],
  [SUM, /setup\.mjs failed: It must export "options" or "input"/, 'export const inputs = () => 1'],
  [SUM, /setup\.mjs failed: Its "input" must be a function/, 'export const input = [1]'],
  [SUM, /setup\.mjs failed: Its "options" must be an object/, 'export const options = () => ({})'],
  [SUM, /setup\.mjs failed: .*leave out "workers"/, 'export const options = { workers: 2 }'],
  [SUM, /with the options of .*setup\.mjs: .*"heapsize"/, 'export const options = { heapsize: 2 }'],
  [SUM, /setup\.mjs failed: no data/, 'export function input() { throw new Error("no data") }'],
  [[...SUM, '--input', '1'], /leave out --input/, 'export const input = () => 1'],
])('%j fails with %s', async (args, cause, source = '') => {
  expect(await bench(args, { 'setup.mjs': source }).ended).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(cause),
  });
});

test('the command tells its version and its usage', async () => {
  const { run } = createProject();
  const { version } = (await import(inRepository('package.json'))).default;
  expect(await run('--version')).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  for (const args of [[], ['bench'], ['trace']])
    expect(await run(...args, '--help')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: cyclepool ${args}`),
    });
  expect(await run('bnech')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^There is no command "bnech"/),
  });
});
