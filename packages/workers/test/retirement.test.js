// A worker that has reached a limit, and still has calls.

import { expect, test } from 'vitest';
import { code, coded, collect, range, start } from './helpers.js';

async function* twoParts({ signal, pool }, { note, noted }, name) {
  pool.addCleanup(() => note(`${name} cleaned`));
  note(`${name} began`);
  yield 'first';
  await Promise.race([noted('open'), new Promise((resolve) => signal.addEventListener('abort', resolve))]);
  yield 'second';
}
const streamOf = (master, name) => master.stream('evaluate', code(twoParts, name));

test.each([
  { concurrency: 1, maxTasksPerWorker: 1 },
  { concurrency: 4, maxTasksPerWorker: 2 },
  { concurrency: 4, maxWorkerMemory: 1 },
])('the reader of a stream can make calls after its worker has retired, with %o', async (options) => {
  const { master, note, event } = await start(options);
  const stream = streamOf(master, 'stream');
  await stream.next();
  const [one, two] = [await master.run('whoami'), await master.run('whoami')];
  expect([one.slot, two.slot, one.threadId === two.threadId]).toEqual([0, 0, false]);
  expect(master.stats()[0]).toMatchObject({ state: 'draining' });
  note('open');
  expect(await collect(stream)).toEqual(['second']);
  expect(await event('worker-exit')).toMatchObject({ reason: 'retired' });
});

test('slow tasks on retired workers count against the concurrency of their slot', async () => {
  const { master, note, noted, lines, event } = await start({ concurrency: 2, maxTasksPerWorker: 2 });
  const calls = range(4).map((i) => master.run('hold', i));
  await Promise.all([noted('1 began'), event('worker-ready', 2)]);
  // A worker that had room would begin the calls that wait ahead of this.
  await master.broadcast('echo');
  expect([lines(/began$/), master.stats().length]).toEqual([['0 began', '1 began'], 2]);
  note('open');
  expect(await Promise.all(calls)).toEqual(range(4));
});

test.each([1, 2])('nor do they exceed a concurrency of 2 with a worker for every %i', async (limit) => {
  const { master, note, noted, lines, event } = await start({ concurrency: 2, maxTasksPerWorker: limit });
  const holdUntil = (_, { note, noted }, i) => note(`${i} began`) ?? noted(`end ${i}`);
  const calls = range(4).map((i) => master.run('evaluate', code(holdUntil, i)));
  await noted('1 began');
  await event('worker-ready', 1 + 2 / limit);
  note('end 0');
  await noted('2 began');
  await master.broadcast('echo');
  expect(lines(/began$/)).toEqual(['0 began', '1 began', '2 began']);
  for (const i of [1, 2, 3]) note(`end ${i}`);
  await Promise.all(calls);
});

test('open streams do not breed threads without end, and those that wait get their turn', async () => {
  const { master, note, lines, event } = await start({ concurrency: 2, maxTasksPerWorker: 2 });
  const streams = range(5).map((i) => collect(streamOf(master, i)));
  await event('worker-ready', 3);
  await master.broadcast('echo');
  expect(master.metrics()).toMatchObject({ queued: 1 });
  expect([lines(/^4 began/), master.stats().length]).toEqual([[], 3]);
  note('open');
  expect(await Promise.all(streams)).toEqual(Array(5).fill(['first', 'second']));
});

test.each([
  ['quit', ['second']],
  ['reload', ['second']],
  ['stop', coded('ERR_CLOSED')],
])('at a %s, all the workers of a slot run their cleanups', async (method, rest) => {
  const { master, note, lines, event, eventsOf } = await start({ maxTasksPerWorker: 1 });
  const streams = ['one', 'two'].map((name) => streamOf(master, name));
  for (const stream of streams) await stream.next();
  await event('worker-ready', 3);
  const ending = master[method]();
  if (method !== 'stop') await event('worker-exit').then(() => note('open'));
  await ending;
  expect(lines(/cleaned$/).sort()).toEqual(['one cleaned', 'two cleaned']);
  for (const step of [/exit_process a/, /exit_process b/, /init_process\) a/, /init_process\) b/])
    expect(lines(step)).toHaveLength(3);
  const reasons = eventsOf('worker-exit').map(({ reason }) => reason);
  expect(reasons.sort()).toEqual([method, 'retired', 'retired'].sort());
  for (const stream of streams) expect(await collect(stream).catch((error) => error)).toMatchObject(rest);
});

test("a replacement begins nothing ahead of the broadcast that its slot's retired worker still has", async () => {
  const { master, note, lines, event } = await start({ concurrency: 2, maxTasksPerWorker: 1 });
  const say = (text) => code((_, { note }, text) => note(`ran ${text}`), text);
  const block = code((_, { blockUntil }) => blockUntil('open'));
  const calls = [master.run('evaluate', block), master.broadcast('evaluate', say('first'))];
  await event('worker-ready', 2);
  calls.push(master.broadcast('evaluate', say('second')), master.run('evaluate', say('third')));
  note('open');
  await Promise.all(calls);
  expect(lines(/^ran/)).toEqual(['ran first', 'ran second', 'ran third']);
});

test.each([{ maxTasksPerWorker: 1 }, { minWorkers: 0, idleTimeout: 0 }])(
  'a slot serves on while its worker is slow to exit, with %o',
  async (options) => {
    const faults = { 'worker gen1 exit_process a': 'gate' };
    const { master, note, noted, eventsOf } = await start({
      ...options,
      killTimeout: Infinity,
      config: { faults },
    });
    try {
      await master.run('echo');
      await noted('worker gen1 exit_process a');
      expect([await master.run('echo', 'served'), eventsOf('worker-exit')]).toEqual(['served', []]);
    } finally {
      note('open');
    }
  },
);

test('and while its retired worker awaits in a broadcast', async () => {
  const { master, note, noted } = await start({ maxTasksPerWorker: 1 });
  const held = master.broadcast('hold', 'held');
  await noted('held began');
  expect(await master.run('echo', 'served')).toBe('served');
  note('open');
  expect(await held).toEqual(['held']);
});

test('maxQueue 0 refuses no lone call while workers are replaced', async () => {
  const { master } = await start({ concurrency: 8, maxQueue: 0, maxTasksPerWorker: 2 });
  for (const i of range(5)) expect(await master.run('echo', i)).toBe(i);
});

test.each([
  [
    'starts',
    1,
    { minWorkers: 0, config: { faults: { 'worker gen1 init_process a': 'gate' } } },
    'worker-start',
  ],
  ['has retired', 2, { maxTasksPerWorker: 2 }, 'worker-start'],
  ['has been replaced', 2, { maxTasksPerWorker: 2 }, 'worker-ready'],
])('a slot accepts concurrency + maxQueue calls when its worker %s', async (_, count, options, type) => {
  const { master, note, event } = await start({ concurrency: 3, maxQueue: 1, ...options });
  const hold = () => master.run('hold').catch(({ code }) => code);
  const calls = range(2).map(hold);
  await event(type, count);
  calls.push(...range(3).map(hold));
  note('open');
  expect(await Promise.all(calls)).toEqual([...Array(4), 'ERR_QUEUE_FULL']);
});
