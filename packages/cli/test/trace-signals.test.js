import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, createProject, fixture } from './helpers.js';

const PLAIN = fixture('plain.cjs');
const LEFT_OUT = ['SIGKILL', 'SIGSTOP', 'SIGIOT', 'SIGPOLL'];
const CATCHABLE = Object.keys(constants.signals).filter((name) => !LEFT_OUT.includes(name));
const PATIENCE = { timeout: 20_000, interval: 10 };
/** The command passes it on after all that came before, so it shows that no repetition is on its way. */
const MARK = 'SIGWINCH';

/** T is stopped, and Z has ended. */
function stateOf(pid) {
  try {
    return /^State:\t(.)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
  } catch {
    return 'Z';
  }
}
const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g);
const untilStates = (pids, pattern) =>
  expect.poll(() => pids.map(stateOf).join(''), PATIENCE).toMatch(pattern);

/** `script` is for bash, and starts "$@". The default makes the command the leader of a session. */
async function startJob(args, script = 'exec "$@"') {
  const project = createProject();
  const child = spawn('bash', ['-c', script, 'bash', process.execPath, COMMAND, 'trace', PLAIN, ...args], {
    cwd: project.cwd,
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
  });
  const ended = new Promise((resolve) => child.on('exit', (code, signal) => resolve(signal ?? code)));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => (await lines.next()).value;
  const [program, command] = (await next()).split(' ').slice(1).map(Number);
  onTestFinished(() => {
    for (const pid of [program, command, child.pid]) if (stateOf(pid) !== 'Z') process.kill(pid, 'SIGKILL');
  });
  async function expectOnly(...signals) {
    for (const signal of signals) expect(await next()).toBe(signal);
    process.kill(command, MARK);
    expect(await next()).toBe(MARK);
  }
  return { project, child, program, command, ended, next, expectOnly };
}

const TARGETS = [
  ['the command', 1],
  ['its group', -1],
];

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test.each(TARGETS)('each signal that is sent to %s reaches the program once', async (_, sign) => {
    const { child, command, ended, next, expectOnly } = await startJob(['listen', ...CATCHABLE]);
    for (const signal of CATCHABLE.filter((name) => name !== MARK))
      for (let i = 0; i < 2; i++) {
        process.kill(sign * command, signal);
        await expectOnly(signal);
      }
    child.stdin.end();
    expect([await ended, await next()]).toEqual([0, undefined]);
  });

  test('signals of one kind to the group and to the command are told apart', async () => {
    const { command, expectOnly } = await startJob(['listen', 'SIGINT', MARK]);
    for (const sign of [-1, 1, 1, -1, -1, 1]) {
      process.kill(sign * command, 'SIGINT');
      await expectOnly('SIGINT');
    }
  });

  test('quick signals to the group are not multiplied', async () => {
    const { command, expectOnly, next } = await startJob(['listen', 'SIGINT', MARK]);
    // A signal too many can merge with a later one, and is then not seen. So the bursts are short.
    for (let burst = 0; burst < 1000; burst++) {
      for (let i = 0; i < 20; i++) {
        process.kill(-command, 'SIGINT');
        expect(await next()).toBe('SIGINT');
      }
      await expectOnly();
    }
  });

  test('a launcher in the same group, such as npx, may repeat a signal', async () => {
    const { child, command, next, expectOnly } = await startJob(
      ['listen', 'SIGINT', MARK],
      'trap : INT; "$@"; :',
    );
    // A repetition counts as such for 200 ms, so a round that took longer shows nothing.
    for (;;) {
      const begun = performance.now();
      process.kill(-child.pid, 'SIGINT');
      await expectOnly('SIGINT');
      process.kill(command, 'SIGINT');
      process.kill(command, MARK);
      const line = await next();
      if (performance.now() - begun < 200) return expect(line).toBe(MARK);
      if (line !== MARK) await next();
    }
  });

  // The system discards SIGTSTP unless a shell in the same session could continue the job.
  const AS_JOB = 'set -m; "$@" <&0 & wait $!; echo "status $?"; read -u 3';
  describe.each(TARGETS)('job control through %s', (_, sign) => {
    test.each(['SIGTSTP', 'SIGTTIN', 'SIGTTOU'])(
      '%s stops both, and SIGCONT continues both',
      async (signal) => {
        const { program, command, next, expectOnly } = await startJob(
          ['listen', 'SIGCONT', 'SIGCHLD', MARK],
          AS_JOB,
        );
        for (let i = 0; i < 3; i++) {
          process.kill(sign * command, signal);
          if (i === 0) expect(await next()).toBe(`status ${128 + constants.signals[signal]}`);
          await untilStates([program, command], /TT/);
          process.kill(sign * command, 'SIGCONT');
          await expectOnly('SIGCONT');
        }
      },
    );

    test('the command stops with a program that stops itself', async () => {
      const { program, command, expectOnly } = await startJob(['suspend', 'SIGCONT', MARK]);
      process.kill(sign * command, 'SIGTSTP');
      await untilStates([program, command], /TT/);
      process.kill(sign * command, 'SIGCONT');
      await expectOnly('SIGCONT');
    });

    test('SIGCONT continues a group that had SIGSTOP', async () => {
      const { program, command, expectOnly } = await startJob(['listen', 'SIGCONT', MARK]);
      process.kill(-command, 'SIGSTOP');
      await untilStates([program, command], /TT/);
      process.kill(sign * command, 'SIGCONT');
      await expectOnly('SIGCONT');
    });
  });

  test.each([
    ['SIGCONT', 0],
    ['SIGKILL', 'SIGKILL'],
  ])('the command wakes when a stopped program alone gets %s', async (signal, status) => {
    const { child, program, command, ended } = await startJob(['listen']);
    process.kill(program, 'SIGSTOP');
    await untilStates([command], /T/);
    process.kill(program, signal);
    child.stdin.end();
    expect(await ended).toBe(status);
  });

  test.each([
    ['busy', () => {}],
    ['busy, after a signal to the group', ({ command }) => process.kill(-command, 'SIGTERM')],
    ['stopped', ({ program, command }) => process.kill(program, 'SIGSTOP') && untilStates([command], /T/)],
  ])('SIGKILL of the command leaves nothing of a program that is %s', async (_, prepare) => {
    const job = await startJob(['spin']);
    await prepare(job);
    const children = childrenOf(job.command);
    expect(children).toContain(String(job.program));
    process.kill(job.command, 'SIGKILL');
    await untilStates(children, /^Z+$/);
  });

  test.each(['SIGALRM', 'SIGUSR1', 'SIGPIPE'])(
    'the command dies of %s if the program has',
    async (signal) => {
      const project = createProject();
      const { child, ended } = project.launch(['trace', PLAIN, 'raise', signal]);
      await ended;
      expect([child.signalCode, project.trace().outcome]).toEqual([signal, `was killed by ${signal}`]);
    },
  );
});
