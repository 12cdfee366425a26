import { expect, test } from 'vitest';
import { Histogram } from '../src/master/metrics/histogram.js';
import { code, collect, range, rejection, start } from './helpers.js';

const NO_TIMES = { count: 0, mean: 0, p50: 0, p99: 0, max: 0 };

test('the counts agree with a known load, across a reload and after the end', async () => {
  const { master, note, noted, event } = await start({ workers: 2, concurrency: 2, maxQueue: 2000 });
  const zeros = { queued: 0, running: 0, completed: 0, failed: 0, utilization: 0 };
  expect(master.metrics()).toEqual({ ...zeros, waitTime: NO_TIMES, runTime: NO_TIMES });

  const calls = [
    ...range(4).map(() => master.run('hold', 'one')),
    ...range(2000).map(() => master.run('echo')),
  ];
  await rejection(master.run('echo'));
  await noted('one began', 4);
  expect(master.metrics()).toMatchObject({ queued: 2000, running: 4, completed: 0, failed: 1 });

  const reloaded = master.reload({ workers: 1 });
  await event('generation-ready', 2);
  await Promise.all([master.run('echo'), rejection(master.run('missing'))]);
  calls.push(master.run('hold', 'two'));
  await noted('two began');
  expect(master.metrics()).toMatchObject({ queued: 2000, running: 5, completed: 1, failed: 2 });

  note('open');
  await Promise.all([...calls, reloaded]);
  await master.quit();
  const count = 2007;
  expect(master.metrics()).toMatchObject({
    queued: 0,
    running: 0,
    completed: 2006,
    failed: 2,
    waitTime: { count },
    runTime: { count },
  });
});

test('map counts for each input, a broadcast for each worker, a stream once, and a death as a failure', async () => {
  const { master } = await start({ workers: 2 });
  await collect(master.map('echo', range(5000)));
  await master.broadcast('echo');
  for await (const _ of master.stream('evaluate', code('function* () { for (;;) yield; }'))) break;
  await rejection(master.run('die', { how: 'process.exit' }));
  expect(master.metrics()).toMatchObject({
    queued: 0,
    running: 0,
    completed: 5003,
    failed: 1,
    runTime: { count: 5003 },
  });
});

test('the times lie between what the tasks and the caller measured', async () => {
  const beforeStart = performance.now();
  const { master, evaluate } = await start();
  const afterStart = performance.now();
  const work = () => {
    const began = performance.now();
    while (performance.now() < began + 20);
    return [began, performance.now()];
  };
  const spans = await Promise.all(range(5).map(() => evaluate(work)));
  const elapsed = performance.now() - afterStart;
  const { waitTime, runTime, utilization } = master.metrics();
  const worked = spans.reduce((sum, [began, ended]) => sum + ended - began, 0);
  expect(runTime.mean * 5).toBeGreaterThanOrEqual(worked);
  expect(runTime.mean * 5).toBeLessThanOrEqual(elapsed);
  expect(runTime.p50).toBeGreaterThanOrEqual(20 * 0.98);
  expect(waitTime.max).toBeLessThanOrEqual(spans[4][0] - afterStart);
  expect(waitTime.max).toBeGreaterThanOrEqual(4 * 20);
  expect(utilization).toBeGreaterThanOrEqual(worked / (performance.now() - beforeStart));
  expect(master.metrics().utilization).toBeLessThan(utilization);
});

test('utilization counts a task that has not ended, and only for its own worker', async () => {
  const { master, note } = await start({ workers: 2, concurrency: 5 });
  const call = master.run('hold', 'one');
  await expect.poll(() => master.metrics().utilization, { timeout: 30_000 }).toBeGreaterThan(0.4);
  expect(master.metrics().utilization).toBeLessThanOrEqual(0.5);
  note('open');
  await call;
});

test.each([1e-4, 1, 1e5])('percentiles of times around %d ms are right within 2%', (scale) => {
  const histogram = new Histogram();
  for (const n of range(1000)) histogram.record((n + 1) * scale, 3);
  const { count, ...times } = histogram.summary();
  expect(count).toBe(3000);
  for (const [name, exact] of Object.entries({ mean: 500.5, p50: 500, p99: 990, max: 1000 }))
    expect(Math.abs(times[name] / scale / exact - 1)).toBeLessThan(0.02);
});
