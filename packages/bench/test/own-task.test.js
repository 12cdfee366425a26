import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepository, launchNode, tempFolder } from '../../../test/helpers.js';

const MODULE = inRepository('packages/bench/test/fixtures/own.js');
const FILL = ['--module', MODULE, '--task', 'fill', '--input', '{"bytes": 3000000, "wait": 5}'];

function bench(args, cwd = tempFolder(), env = process.env) {
  return launchNode([inRepository('packages/bench/dist/main.js'), '--quick', ...args], { cwd, env }).ended;
}

test('gives the figures of a task for each count of workers, and for one', async () => {
  const many = availableParallelism() + 1;
  const { code, stdout, stderr } = await bench([...FILL, '--workers', String(many), '--json']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('what a module prints')]);
  const { results, warnings } = JSON.parse(stdout);
  expect(results.map(({ workers }) => workers)).toEqual([1, many]);
  for (const { workers, throughput, speedup, efficiency, p50, p99, arenaPeak } of results) {
    // A timer of 5 ms may count from a little before it was set.
    expect(p50).toBeGreaterThan(3);
    expect(p99).toBeGreaterThanOrEqual(p50);
    expect(throughput).toBeGreaterThan(0);
    expect(throughput).toBeLessThan((workers * 1000) / 3);
    expect([speedup, efficiency]).toEqual([throughput / results[0].throughput, speedup / workers]);
    expect(Math.floor(arenaPeak / 100_000)).toBe(30);
  }
  expect(warnings).toEqual([expect.stringContaining(`With ${many} there are more workers than cores`)]);
});

test('prints a table and writes a chart, for a module named from where pnpm was typed', async () => {
  const folder = tempFolder();
  const env = { ...process.env, npm_lifecycle_event: 'bench', INIT_CWD: join(MODULE, '..') };
  const { stdout } = await bench([...FILL, '--module', 'own.js', '--workers', '1'], folder, env);
  expect(stdout).toMatch(
    /Workers +Calls a second +Speed-up +Efficiency +p50 +p99 +Arena peak\n +1 +[\d.]+ +1\.00× +100% +[\d.]+ ms/,
  );
  expect(stdout).not.toMatch(/more workers than cores/);
  expect(readFileSync(join(folder, 'bench-report.html'), 'utf8')).toMatch(
    /<svg.*>measured<.*>ideal<.*<table/s,
  );
});

test.each([
  [['--module', 'missing.js', '--task', 'fill'], /there is none at .*missing\.js/],
  [
    ['--module', 'plain.mjs', '--task', 'fill'],
    /did not start: The default export .* must be made by defineModule/,
  ],
  [['--module', MODULE], /Give both/],
  [['--task', 'fill'], /Give both/],
  [[...FILL, 'calls'], /no suite/],
  [[...FILL, '--input', '{bytes: 1}'], /--input must be JSON/],
  [[...FILL, '--task', 'feel'], /"feel".*fill/],
  [[...FILL, '--task', 'fail'], /Task "fail" failed: out of luck/],
  [[...FILL, '--task', 'failLater'], /Task "failLater" failed: worn out/],
  [[...FILL, '--task', 'crash'], /Task "crash" failed: .*exited with code 3/],
])('names the cause of failure %#', async (args, cause) => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'plain.mjs'), 'export default () => {};');
  expect(await bench(args, folder)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });
});
