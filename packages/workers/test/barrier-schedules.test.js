import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { exploreBarrier } from './barrier-schedules/explore.js';
import { BARRIER_FAULTS } from './barrier-schedules/faults.js';

const MAIN = fileURLToPath(new URL('barrier-schedules/main.js', import.meta.url));
const command = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8' });

/** By fault: the check that has to find it. */
const FINDINGS = {
  'sleeps-without-looking': /sleeps for ever/,
  'ring-dies-with-member': /sleeps for ever/,
  'last-is-overlooked': /before all have arrived/,
  'woken-is-arrived': /throws for no reason/,
  'claim-in-two-steps': /runs twice/,
  'search-out-of-order': /with the match|Nothing orders/,
  'one-note': /with the address|Nothing orders/,
  'plain-arrival': /Nothing orders/,
};

test("1,000 scenarios keep a team's promises, with each mishap and a death before each kind of step", async () => {
  const { failure, totals } = await exploreBarrier([], { scenarios: 1000 });
  expect(failure).toBeUndefined();
  expect(Object.keys(totals.mishaps).sort().join()).toBe(
    'abort,death,disagreement,early return,failure,none',
  );
  const steps = [
    'read',
    'write',
    'load',
    'store',
    'add',
    'or',
    'compareExchange',
    'wait',
    'waking',
    'notify',
  ];
  expect(Object.keys(totals.deaths)).toEqual(expect.arrayContaining(steps));
});

test.each(Object.entries(BARRIER_FAULTS))(
  'they find the fault %s, and its seed replays it',
  async (name, edits) => {
    // A fault may break several promises, and another check may then be the first.
    let failure = { seed: 0, message: '' };
    while (failure !== undefined && failure.seed < 1000 && !FINDINGS[name].test(failure.message))
      ({ failure } = await exploreBarrier(edits, { seed: failure.seed + 1 }));
    expect(failure?.message).toMatch(FINDINGS[name]);
    expect((await exploreBarrier(edits, { seed: failure.seed, scenarios: 1 })).failure).toEqual(failure);
  },
);

test('an edit that finds nothing to change is refused', async () => {
  await expect(exploreBarrier([['teams/words.ts', 'no such text', '']])).rejects.toThrow(
    'does not have this text',
  );
});

test('the command passes, or prints a failure and how to replay it', () => {
  expect(command('--scenarios', '5')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^5 scenarios have passed/),
  });
  const { status, stdout } = command('--fault', 'sleeps-without-looking');
  expect(status).toBe(1);
  const [, flags] = /To replay it: node \S+ (.*)/.exec(stdout);
  expect(command(...flags.split(' ')).stdout).toBe(stdout);
});

test.each([
  ['--scenarios', '0'],
  ['--seed', 'x'],
  ['--fault', 'none'],
])('the command refuses %s %s', (...args) => {
  expect(command(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage:') });
});
