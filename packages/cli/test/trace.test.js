import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createProject, fixture } from './helpers.js';

const SCENES = fixture('scenes.js');
const workersOf = ({ lanes }) => lanes.filter(({ kind }) => kind === 'worker');
const stepsOf = ({ steps }) =>
  steps.filter(({ kind }) => kind !== 'load').map(({ kind, name }) => `${kind} ${name}`);
const WHOLE_LIFE = ['initProcess shop', 'exitProcess shop', 'cleanup flushCache', 'cleanup closeDatabase'];

/** In a process group of its own, as a shell starts a command. */
function launchAsJob(project, scene) {
  const job = project.launch(['trace', SCENES, scene], { detached: true });
  onTestFinished(() => job.child.exitCode ?? job.child.signalCode ?? process.kill(-job.child.pid, 'SIGKILL'));
  return job;
}

test('the program has its own arguments, input, output and exit status', async () => {
  const project = createProject();
  const { child, ended } = project.launch([
    'trace',
    '--out',
    'my page.html',
    SCENES,
    'quit',
    '--out',
    '--help',
  ]);
  child.stdin.end('typed');
  expect(await ended).toEqual({
    code: 7,
    stdout: 'typed',
    stderr: `[["--out","--help"],[]]\nTrace: ${join(project.cwd, 'my page.html')}\n`,
  });
  const trace = project.trace('my page.html');
  expect(trace.outcome).toBe('exited with status 7');
  expect(workersOf(trace).map(stepsOf)).toEqual([WHOLE_LIFE]);
  expect(workersOf(trace)[0].activity.at(-1)[2]).toBe(1);
});

test("with --json the program's output goes to standard error", async () => {
  const project = createProject();
  const { child, ended } = project.launch(['trace', '--json', SCENES, 'quit']);
  child.stdin.end('typed');
  const { stdout, stderr } = await ended;
  expect(stderr).toContain('typed');
  expect(JSON.parse(stdout)).toMatchObject({
    page: join(project.cwd, 'cyclepool-trace.html'),
    exitCode: 7,
    signal: null,
    lanes: [
      { kind: 'master' },
      { kind: 'generation', generation: 1, reason: 'quit' },
      { kind: 'worker', slot: 0, reason: 'quit' },
    ],
  });
});

test.each([
  ['throw', 1, /out of luck/],
  ['exit', 5, /^Trace/],
])('the page is written after %s', async (scene, code, said) => {
  const project = createProject();
  expect(await project.run('trace', SCENES, scene)).toMatchObject({
    code,
    stderr: expect.stringMatching(said),
  });
  const [worker] = workersOf(project.trace());
  expect([stepsOf(worker), worker.ready > worker.start, worker.end]).toEqual([
    ['initProcess shop'],
    true,
    undefined,
  ]);
});

test.each([
  ['SIGINT', 'its group, as Ctrl-C does', (command) => -command],
  ['SIGINT', 'the command', (command) => command],
  ['SIGTERM', 'the command', (command) => command],
  ['SIGKILL', 'the program', (_, program) => program],
])('%s to %s ends a busy program, and then the command, after the page', async (signal, _, target) => {
  const project = createProject();
  const { child, ended, printed } = launchAsJob(project, 'spin');
  const [, pid] = await printed(/ready (\d+)\n/);
  process.kill(target(child.pid, Number(pid)), signal);
  await ended;
  expect(child.signalCode).toBe(signal);
  const trace = project.trace();
  expect([trace.outcome, workersOf(trace).map(stepsOf)]).toEqual([
    `was killed by ${signal}`,
    [['initProcess shop']],
  ]);
});

test.each([
  ['its group', -1],
  ['the command', 1],
])('a signal to %s reaches the program once', async (_, sign) => {
  const { child, ended, printed } = launchAsJob(createProject(), 'count');
  await printed(/ready/);
  process.kill(sign * child.pid, 'SIGINT');
  await printed(/got 1/);
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 0, stdout: 'ready\ngot 1\n' });
});

test('SIGHUP reloads a master with signals, and Ctrl-C stops it with all its cleanups', async () => {
  const project = createProject();
  const { child, ended, printed } = launchAsJob(project, 'signals');
  await printed(/serving/);
  child.kill('SIGHUP');
  await printed(/generation-exit 1/);
  process.kill(-child.pid, 'SIGINT');
  expect((await ended).code).toBe(0);
  expect(workersOf(project.trace()).map((lane) => [lane.reason, stepsOf(lane)])).toEqual([
    ['reload', WHOLE_LIFE],
    ['stop', WHOLE_LIFE],
  ]);
});

test('each master has its own lanes, also one without threads and one in a thread', async () => {
  const project = createProject();
  expect((await project.run('trace', '--perfetto', 'p.json', SCENES, 'several')).code).toBe(0);
  expect(workersOf(project.trace()).map((lane) => [lane.master, lane.slot, stepsOf(lane)])).toEqual(
    [
      [1, 0],
      [2, 0],
      [3, 0],
      [3, 1],
    ].map((place) => [...place, WHOLE_LIFE]),
  );
  const { traceEvents } = JSON.parse(project.read('p.json'));
  expect(traceEvents.filter(({ name }) => name === 'cleanup: flushCache').map(({ pid }) => pid)).toEqual([
    1, 2, 3, 3,
  ]);
});

test('it has a peak that no sample saw, the cause of a failed reload, and a termination', async () => {
  const project = createProject({
    'preload.cjs': "if (process.argv[2] === 'trace') setInterval(() => {}, 1000);",
  });
  const env = { ...process.env, NODE_OPTIONS: '--require ./preload.cjs' };
  expect((await project.launch(['trace', SCENES, 'mishaps'], { env }).ended).code).toBe(0);
  const trace = project.trace();
  const [worker] = workersOf(trace);
  expect(Math.max(...worker.activity.map(([, , , used]) => used))).toBeGreaterThan(5e7);
  expect([worker.reason, worker.exiting <= worker.end]).toEqual(['terminated', true]);
  expect(trace.lanes.find(({ generation }) => generation === 2)).toMatchObject({
    reason: 'start-failed',
    errors: [{ message: expect.stringContaining('both have a task "echo"') }],
  });
});

test('it says so if the program started no master, and leaves a child process and its channel alone', async () => {
  const project = createProject();
  expect(await project.run('trace', SCENES, 'fork')).toEqual({
    code: 0,
    stdout: 'hello\n',
    stderr: expect.stringMatching(/^The program started no master.*child processes/),
  });
  expect(project.trace().lanes).toEqual([]);
});

test.each([
  [[], /needs a script/],
  [['missing.js'], /The script must be a file, but there is none at .*missing\.js/],
  [['--uot', 'a.html', 'main.cjs'], /Unknown option '--uot'/],
  [['--out', 'nowhere/a.html', 'main.cjs'], /there is no folder .*nowhere/],
  [['--out', 'node_modules', 'main.cjs'], /that is a folder/],
  [['--out', 'main.cjs', 'main.cjs'], /uses that file for something else/],
  [['--out', 'main.cjs', SCENES], /name of a script/],
  [['--out', 'a', '--perfetto', 'a', 'main.cjs'], /uses that file for something else/],
])('%j is refused before the program runs', async (args, cause) => {
  const source = 'console.log("ran")';
  const project = createProject({ 'main.cjs': source });
  expect(await project.run('trace', ...args)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(cause),
  });
  expect([project.read('main.cjs'), existsSync(join(project.cwd, 'cyclepool-trace.html'))]).toEqual([
    source,
    false,
  ]);
});
