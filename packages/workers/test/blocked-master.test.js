// After the master's thread was blocked, Node runs its timers before it delivers what came meanwhile.

import { existsSync } from 'node:fs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { code, coded, MiB, prepare, rejection, start } from './helpers.js';

const HOUR = 3_600_000;
const realSetTimeout = setTimeout;

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** Blocks in a real timer, and then fires the fake ones that are due within an hour, as if it had taken that long. */
const blockForAnHour = (block) =>
  new Promise((resolve) =>
    realSetTimeout(() => {
      block();
      vi.advanceTimersByTime(HOUR);
      vi.useRealTimers();
      resolve();
    }),
  );
const openAndBlock = ({ note, journal }, until) =>
  blockForAnHour(() => note('open') ?? blockUntil(journal, until));

async function answer(_, { afterTurns, note, noted }, { size, takes = 0 }) {
  note('began');
  await noted('open');
  for (const until = performance.now() + takes; performance.now() < until; );
  afterTurns(() => note('replied'));
  return new Uint8Array(size);
}

test.each([
  ['run', 8, (result) => result],
  ['run', MiB, (result) => result],
  ['borrow', 8, (lease) => lease.value],
  ['broadcast', MiB, ([result]) => result],
])('a %s whose %i bytes came in time does not time out', async (method, size, valueIn) => {
  const rig = await start();
  const call = rig.master[method]('evaluate', code(answer, { size }), { timeout: HOUR });
  await rig.noted('began');
  await openAndBlock(rig, 'replied');
  expect(valueIn(await call)).toHaveLength(size);
});

test('a call whose reply is waiting, but came too late, does', async () => {
  const rig = await start();
  const call = rejection(rig.evaluate(answer, { size: 8, takes: 10 }, { timeout: 5 }));
  await rig.noted('began');
  await openAndBlock(rig, 'replied');
  expect(await call).toMatchObject(coded('ERR_TASK_TIMEOUT'));
});

test.each([8, MiB])('an aborted task that has returned %i bytes in time costs no worker', async (size) => {
  const rig = await start({ killTimeout: HOUR });
  const { threadId } = await rig.master.run('whoami');
  const controller = new AbortController();
  const call = rejection(rig.evaluate(answer, { size }, { signal: controller.signal }));
  await rig.noted('began');
  controller.abort('enough');
  await openAndBlock(rig, 'replied');
  expect([await call, await rig.master.run('whoami')]).toMatchObject(['enough', { threadId }]);
});

test('a worker that was ready in time has not missed its startTimeout', async () => {
  const hook = 'worker gen1 init_process b';
  const rig = prepare({ startTimeout: HOUR, config: { faults: { [hook]: 'gate, then tell' } } });
  const starting = rig.start();
  await rig.noted(hook);
  await openAndBlock(rig, 'went on');
  expect(await (await starting).master.run('echo', 'served')).toBe('served');
});

test('nor the killTimeout of a start that is no longer wanted', async () => {
  const hook = 'worker gen2 init_process b';
  const faults = { [hook]: 'gate, then tell' };
  const rig = await start({ startTimeout: Infinity, killTimeout: HOUR, config: { faults } });
  const reload = rejection(rig.master.reload());
  await rig.noted(hook);
  const stop = rig.master.stop();
  await rig.event('worker-exit');
  await openAndBlock(rig, 'went on');
  await Promise.all([reload, stop]);
  expect(rig.eventsOf('worker-exit')).toMatchObject([{ reason: 'stop' }, { generation: 2, reason: 'stop' }]);
});

// Only Linux shows a blocked thread that another has ended.
test.runIf(existsSync('/proc/thread-self'))(
  'a worker that has exited in time is not terminated',
  async () => {
    const hook = 'worker gen1 cleanup(from init_process) a';
    const rig = await start({ killTimeout: HOUR, config: { faults: { [hook]: 'gate' } } });
    const thread = await rig.evaluate((_, { readlinkSync }) => readlinkSync('/proc/thread-self'));
    const quit = rig.master.quit();
    await rig.noted(hook);
    await blockForAnHour(() => {
      rig.note('open');
      while (existsSync(`/proc/${thread}`));
    });
    await quit;
    expect([rig.eventsOf('worker-exit'), rig.eventsOf('error')]).toMatchObject([[{ reason: 'quit' }], []]);
  },
);
