import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { coded, rejection, start } from './helpers.js';

test('a signal aborts it on every worker, and it rejects once all have cleaned up', async () => {
  const { master, noted, lines } = await start({ workers: 2 });
  const controller = new AbortController();
  const { signal } = controller;
  expect(await master.broadcast('echo', 1, { signal, timeout: 60_000 })).toEqual([1, 1]);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  const call = rejection(master.broadcast('hold', 'all', { signal }));
  await noted('all began', 2);
  controller.abort('enough');
  expect([await call, lines(/cleaned/).length]).toEqual(['enough', 2]);
  expect([await rejection(master.broadcast('hold', 'all', { signal })), lines(/began/).length]).toEqual([
    'enough',
    2,
  ]);
});

test('a timeout ends it, also while it waits for a replacement', async () => {
  const { master, note } = await start({
    killTimeout: 1000,
    config: { faults: { 'worker gen1 init_process a': 'hang again' } },
  });
  const timedOut = coded('ERR_TASK_TIMEOUT');
  expect(await rejection(master.broadcast('hold', 'all', { timeout: 10 }))).toMatchObject(timedOut);
  note('broken');
  await rejection(master.run('die', { how: 'process.exit' }));
  const call = rejection(master.broadcast('echo', 1, { timeout: 10 }));
  await master.quit();
  expect(await call).toMatchObject(timedOut);
});

test('other options are refused', async () => {
  const { master } = await start();
  for (const options of [
    { transfer: [] },
    { onProgress() {} },
    { timeOut: 1 },
    { timeout: -1 },
    { signal: 1 },
    null,
  ])
    expect(await rejection(master.broadcast('echo', 1, options))).toMatchObject(
      coded('ERR_INVALID_ARGUMENT'),
    );
  expect(master.stats()[0].tasks).toBe(0);
});
