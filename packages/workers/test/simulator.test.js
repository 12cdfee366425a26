import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { FAULTS } from './simulator/faults.js';

const MAIN = fileURLToPath(new URL('simulator/main.js', import.meta.url));
const simulate = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8' });

test('2,000 scenarios keep the promises of the manual', { timeout: 360_000 }, () => {
  const { status, stdout } = simulate('--scenarios', '2000');
  expect(stdout).toMatch(/^2000 scenarios have passed: \d{5} calls, of which \d{4} were cancelled/);
  expect(stdout).toMatch(/ \d{3} scenarios had wasm: true, in which \d{3,} starts found no room/);
  expect(stdout).toMatch(/ \d{3,} teams had an array, and \d{2,} leases of teams were passed on/);
  expect(status).toBe(0);
});

test.each(Object.keys(FAULTS))(
  'they find the fault %s, and its seed replays it',
  { timeout: 360_000 },
  (fault) => {
    const { status, stdout } = simulate('--scenarios', '2000', '--fault', fault, '--no-shrink');
    expect(status).toBe(1);
    const [, flags] = /To replay it: pnpm simulate (.*)/.exec(stdout);
    const afterCount = (report) => report.replace(/^Scenario \d+ has failed/, '');
    expect(afterCount(simulate(...flags.split(' '), '--no-shrink').stdout)).toBe(afterCount(stdout));
  },
);

test('a failing program is shrunk', { timeout: 360_000 }, () => {
  const commandsIn = ({ stdout }) => stdout.match(/^\{ command: /gm).length;
  const fault = ['--fault', 'stream-deadlock'];
  expect(commandsIn(simulate(...fault))).toBeLessThan(commandsIn(simulate(...fault, '--no-shrink')));
});

test.each([
  [['--scenarios', '0'], '--scenarios must be'],
  [['--seed', 'x'], '--seed must be'],
  [['--fault', 'none'], 'There is no fault "none"'],
])('%j is refused', (args, message) => {
  expect(simulate(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
