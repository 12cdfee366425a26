import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch } from '../../../test/helpers.js';
import { COMMAND, createProject } from './helpers.js';

// All processes share standard error. So `ended`, which waits for its end, shows that none is left.
const MODULE = `import { spawn } from 'node:child_process';
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { defineModule } from 'cyclepool';
const spin = () => { writeSync(2, 'stuck\\n'); for (const end = Date.now() + 90_000; Date.now() < end; ); };
const startSleeper = () => spawn('sleep', ['90'], { stdio: ['ignore', 2, 2] }).unref();
let isStarted = false;
process.on('SIGINT', () => {}).on('SIGTERM', () => {});
export default defineModule({ name: 'm', tasks: {
  nothing() {},
  prints: () => console.log('hello'),
  spins: spin,
  waits: () => new Promise(() => {}),
  spinsOnMain() { if (isMainThread) { startSleeper(); spin(); } },
  spinsOnTwo: (_, { cycle }) => cycle.workers === 2 && spin(),
  leavesSleeper() { if (!isStarted) startSleeper(); isStarted = true; },
} });`;
const FLAGS = ['--quick', '--json', '--workers', '1'];

function bench(task, flags = [], setup = '') {
  const project = createProject({ 'm.mjs': MODULE, 'setup.mjs': setup });
  const args = ['bench', 'm.mjs', task, ...FLAGS, ...(setup ? ['--setup', 'setup.mjs'] : []), ...flags];
  const job = project.launch(args, { detached: true });
  return {
    ...project,
    ...job,
    hasPage: () => existsSync(join(project.cwd, 'bench-report.html')),
    async said(text) {
      while (!job.output.stderr.includes(text)) await once(job.child.stderr, 'data');
    },
  };
}

test.each([
  ['spins', []],
  ['waits', []],
  ['waits', ['--parallel']],
])('--timeout ends task %s %j, and names it', async (task, flags) => {
  expect(await bench(task, ['--timeout', '300', ...flags]).ended).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(`Task "${task}" on 1 worker: a call timed out.* 300 ms`),
  });
});

test('--timeout ends a call that blocks the main thread, and the figures before it are reported', async () => {
  const { code, stdout, stderr } = await bench('spinsOnMain', ['--timeout', '3000']).ended;
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/"spinsOnMain" with no threads: a call timed out/),
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ results: [{ workers: 1 }], verdict: { kind: 'incomplete' } });
});

test('what takes long is named and waited for, and only --timeout ends a setup', async () => {
  const slowInput = 'export const input = () => new Promise((resolve) => setTimeout(resolve, 90_000));';
  const [call, setup, limited] = [
    bench('waits'),
    bench('nothing', [], slowInput),
    bench('nothing', ['--timeout', '1'], slowInput),
  ];
  await call.said('Task "waits" on 1 worker: a call has not ended after 10 s');
  await setup.said('setup.mjs has not ended after 10 s');
  expect(await limited.ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/input\(\) of .*setup\.mjs timed out.* 10000 ms/),
  });
  expect([call.child.exitCode, setup.child.exitCode]).toEqual([null, null]);
});

test('an await that nothing can settle is reported at once', async () => {
  expect(await bench('nothing', [], 'await new Promise(() => {});').ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/the import of .*setup\.mjs never ends/),
  });
});

test.each(['0', 'soon', ''])('--timeout %j is refused', async (value) => {
  expect(await bench('nothing', ['--timeout', value]).ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^--timeout must be a number of milliseconds/),
  });
});

test.each([
  ['SIGINT', 'spinsOnTwo', [1]],
  ['SIGTERM', 'spinsOnMain', [1, 2]],
  ['SIGHUP', 'spinsOnMain', [1, 2]],
])(
  'after %s, task %s has its figures so far, and the command dies of the signal',
  async (signal, task, counts) => {
    const job = bench(task, ['--workers', '2']);
    await job.said('stuck');
    // As from a terminal, and once more from npx.
    process.kill(-job.child.pid, signal);
    job.child.kill(signal);
    const { results, noThreads, warnings, verdict } = JSON.parse((await job.ended).stdout);
    expect(results.map(({ workers }) => workers)).toEqual(counts);
    expect([noThreads, verdict.kind, job.child.signalCode]).toEqual([null, 'incomplete', signal]);
    expect(warnings.at(-1)).toContain(`interrupted by ${signal}`);
    expect(job.read('bench-report.html')).toContain('interrupted');
  },
);

test('with nothing measured, Ctrl-C writes no report', async () => {
  const job = bench('spins');
  await job.said('stuck');
  job.child.kill('SIGINT');
  expect(await job.ended).toMatchObject({ stdout: '', stderr: expect.stringContaining('interrupted') });
  expect([job.child.signalCode, job.hasPage()]).toEqual(['SIGINT', false]);
});

test.each([
  ['SIGKILL', 'spins'],
  ['SIGKILL', 'spinsOnMain'],
  ['SIGUSR2', 'spinsOnMain'],
])('%s leaves no process of task %s behind', async (signal, task) => {
  const job = bench(task);
  await job.said('stuck');
  job.child.kill(signal);
  await job.ended;
  expect(job.child.signalCode).toBe(signal);
});

test('nor does a run that ends well', async () => {
  expect((await bench('leavesSleeper').ended).code).toBe(0);
});

function inShell(script, task = 'nothing') {
  const project = createProject({ 'm.mjs': MODULE });
  const command = [process.execPath, COMMAND, 'bench', 'm.mjs', task, ...FLAGS];
  return { ...project, ...launch('sh', ['-c', script, 'sh', ...command], { cwd: project.cwd }) };
}

test('results that cannot be printed are a failure, and the page is still written', async () => {
  const [full, closed] = [inShell('"$@" >/dev/full'), bench('nothing')];
  closed.child.stdout.destroy();
  for (const [job, cause] of [
    [full, 'ENOSPC'],
    [closed, 'EPIPE'],
  ]) {
    const { code, stderr } = await job.ended;
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(`The results could not be written.*${cause}.*\n$`),
    ]);
    expect(job.read('bench-report.html')).toContain('<table');
  }
});

test.each([
  ['"$@" --out /dev/full', /The report could not be written to \/dev\/full: ENOSPC/, /"results"/],
  ['"$@" --help >/dev/full', /The help could not be written/, /^$/],
  // The file takes 12 bytes more.
  [
    'printf %500s >out; ulimit -f 1; "$@" --out /dev/null >>out',
    /The results could not be written.*EFBIG/,
    /^$/,
  ],
])('%s fails', async (script, cause, printed) => {
  expect(await inShell(script).ended).toEqual({
    code: 1,
    stdout: expect.stringMatching(printed),
    stderr: expect.stringMatching(cause),
  });
});

test('progress and prints that cannot be written do not cost the results', async () => {
  const { code, stdout } = await inShell('"$@" 2>/dev/full', 'prints').ended;
  expect([code, JSON.parse(stdout).warnings]).toEqual([0, []]);
});
