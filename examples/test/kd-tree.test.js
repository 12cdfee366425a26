import { expect, test } from 'vitest';
import { launchExample } from '../../test/helpers.js';

async function run(...args) {
  const { code, stdout } = await launchExample('kd-tree/main.js', args).ended;
  const [shared, own] = stdout.match(/[\d.]+(?= MiB)/g).map(Number);
  return { code, verdict: stdout.trim().split('\n').at(-1), shared, own };
}

test('all workers answer from one tree of a million points, and none holds a copy', async () => {
  const [small, large] = await Promise.all([run('1', '3'), run('1000000', '3')]);
  for (const result of [small, large])
    expect(result).toMatchObject({ code: 0, verdict: '60 of 60 answers agree with brute force.' });
  expect(large.shared).toBeGreaterThan(34);
  expect(large.own - small.own).toBeLessThan(large.shared / 10);
});

test('refuses a count that is no whole number', async () => {
  expect(await launchExample('kd-tree/main.js', ['many']).ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Usage/),
  });
});
