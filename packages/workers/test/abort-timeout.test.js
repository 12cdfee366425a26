// Which task is to blame, when an aborted one does not end.

import { expect, test } from 'vitest';
import { code, coded, rejection, start } from './helpers.js';

const abortTimeout = 150;

/** Each keeps the thread, from its note until the gate opens. */
const HOLDERS = {
  'a call': ({ evaluate }) => evaluate((_, { note, blockUntil }) => note('holding') ?? blockUntil('go on')),
  'a call that has awaited': ({ evaluate }) =>
    evaluate(async (_, { note, blockUntil }) => {
      await new Promise(setImmediate);
      note('holding');
      blockUntil('go on');
    }),
  'a team': ({ parallel }) => parallel((_, { note, blockUntil }) => note('holding') ?? blockUntil('go on')),
};

/** Each begins a call, and resolves with a function that aborts it and waits for its end. */
const ABORTED = {
  async 'a task that awaits'({ master, noted }) {
    const controller = new AbortController();
    const call = rejection(master.run('hold', 'task', { signal: controller.signal }));
    await noted('task began');
    return () => controller.abort() ?? call;
  },
  async 'a paused stream'({ master }) {
    function* endless() {
      for (;;) yield 'part';
    }
    const stream = master.stream('evaluate', code(endless));
    await stream.next();
    return () => stream.return();
  },
};

test.each([
  ['a task that awaits', 'a call', 2],
  ['a paused stream', 'a call that has awaited', 2],
  ['a paused stream', 'a team', 1],
])('%s is not blamed while %s holds the thread', async (aborted, holder, concurrency) => {
  const rig = await start({ abortTimeout, concurrency });
  const abort = await ABORTED[aborted](rig);
  const holding = HOLDERS[holder](rig);
  await rig.noted('holding');
  const ending = abort();
  setTimeout(() => rig.note('go on'), 2 * abortTimeout);
  await Promise.all([holding, ending]);
  expect(rig.eventsOf('worker-exit')).toEqual([]);
});

test.each([
  ['awaits for ever', (_, { note }) => note('deaf') ?? new Promise(() => {})],
  ['blocks', (_, { note, blockUntil }) => note('deaf') ?? blockUntil('never')],
])('a task that %s has its worker terminated, though a neighbour is under way', async (_, deaf) => {
  const { master, evaluate, noted, event } = await start({ abortTimeout: 20, concurrency: 2, minWorkers: 0 });
  const controller = new AbortController();
  const neighbour = rejection(master.run('hold', 'neighbour'));
  const call = rejection(evaluate(deaf, undefined, { signal: controller.signal }));
  await noted('deaf');
  controller.abort('enough');
  expect([await call, await neighbour]).toMatchObject(['enough', coded('ERR_WORKER_DIED', /abortTimeout/)]);
  expect(await event('worker-exit')).toMatchObject({ reason: 'terminated' });
});

test('one that ignores its abort is terminated only once its neighbour has let go of the thread', async () => {
  const rig = await start({ abortTimeout: 20, concurrency: 2, minWorkers: 0 });
  const controller = new AbortController();
  const call = rejection(rig.evaluate(() => new Promise(() => {}), undefined, { signal: controller.signal }));
  const holding = HOLDERS['a call'](rig);
  await rig.noted('holding');
  controller.abort('enough');
  setTimeout(() => rig.note('go on'), 100);
  expect([await holding, await call]).toEqual([undefined, 'enough']);
  expect(await rig.event('worker-exit')).toMatchObject({ reason: 'terminated' });
});
