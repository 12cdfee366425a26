import { expect, test } from 'vitest';
import { code, coded, prepare, range, rejection, start } from './helpers.js';

const initA = 'worker gen1 init_process a';

test.each(['uncaught exception', 'process.exit'])(
  'a death by %s fails only the running call',
  async (how) => {
    const { master, eventsOf } = await start();
    const dying = rejection(master.run('die', { how }));
    expect(await Promise.all(range(20).map((i) => master.run('echo', i)))).toEqual(range(20));
    expect(await dying).toMatchObject({ code: 'ERR_WORKER_DIED' });
    expect(eventsOf('error')).toEqual([]);
    expect(master.stats()).toMatchObject([{ slot: 0, state: 'ready', tasks: 20 }]);
  },
);

test.each([
  ['an exception', () => void setImmediate(() => JSON.parse('{'))],
  ['process.exit', () => void setImmediate(() => process.exit(1))],
])('calls that were sent but not begun survive %s between calls', async (_, task) => {
  const { master, evaluate, event } = await start();
  const calls = [evaluate(task), master.run('echo', 1), master.run('echo', 2)];
  expect(await Promise.all(calls)).toEqual([undefined, 1, 2]);
  expect(await event('error')).toMatchObject({ slot: 0, error: { code: 'ERR_WORKER_DIED' } });
});

test('a reply is not lost when its thread exits while the master is busy', async () => {
  const { evaluate, lines } = await start();
  const call = evaluate(() => {
    setImmediate(() => process.exit(1));
    return 'answer';
  });
  while (lines(/cleanup.* a$/).length === 0);
  expect(await call).toBe('answer');
});

test('a broadcast waits for a replacement', async () => {
  const { master } = await start({ workers: 2 });
  await rejection(master.run('die', { how: 'process.exit' }));
  expect(await master.broadcast('whoami')).toMatchObject([{ slot: 0 }, { slot: 1 }]);
});

test('a death during quit still finishes the accepted calls', async () => {
  const { master } = await start();
  const calls = [rejection(master.run('die', { how: 'process.exit' })), master.run('echo', 1)];
  await master.quit();
  expect(await Promise.all(calls)).toMatchObject([{ code: 'ERR_WORKER_DIED' }, 1]);
});

test('a slot that keeps failing to start backs off and is given up, until a reload', async () => {
  const { master, note, eventsOf } = await start({ config: { faults: { [initA]: 'throw again' } } });
  note('broken');
  const calls = [master.run('die', { how: 'process.exit' }), master.run('echo'), master.borrow('echo')];
  const [, ...queued] = await Promise.all(calls.map(rejection));
  const givenUp = {
    ...coded('ERR_WORKER_INIT', /given up after 5.*module "a".*fault/),
    cause: { code: 'E_FAULT' },
  };
  expect(queued).toMatchObject([givenUp, givenUp]);
  for (const call of [master.run('echo'), master.broadcast('echo'), master.map('echo', [1]).next()].map(
    rejection,
  )) {
    expect(await call).toMatchObject(givenUp);
  }
  expect(eventsOf('error')).toMatchObject([{ error: givenUp }]);
  expect(eventsOf('slot-given-up')).toMatchObject([{ slot: 0 }]);

  const [starts, exits] = [eventsOf('worker-start').slice(1), eventsOf('worker-exit')];
  expect(starts).toHaveLength(5);
  // Only lower bounds, which no load can break. Timers count from the start of their turn.
  for (const [i, { time }] of starts.entries()) expect(time - exits[i].time).toBeGreaterThan(25 * 2 ** i);

  await master.reload();
  expect(await master.run('echo', 1)).toBe(1);
});

test('the other slots serve on when one is given up', async () => {
  const { master, note, event } = await start({ workers: 2, config: { faults: { [initA]: 'throw again' } } });
  note('broken');
  await rejection(master.run('die', { how: 'process.exit' }));
  await event('slot-given-up');
  expect(await master.run('whoami')).toMatchObject({ slot: 1 });
  expect(Object.entries(await master.broadcast('echo', 'hi'))).toEqual([['1', 'hi']]);
});

test('a start that fails unwinds all that began, and starts nothing again', async () => {
  const { start, lines, eventsOf } = prepare({
    workers: 3,
    config: { faults: { 'worker gen1 init_process b': 'throw' } },
  });
  expect(await rejection(start())).toMatchObject(coded('ERR_WORKER_INIT', /module "b"/));
  expect([eventsOf('worker-start').length, eventsOf('worker-exit').length, eventsOf('error')]).toEqual([
    3,
    3,
    [],
  ]);
  expect(lines(/^worker.*cleanup/)).toHaveLength(6);
  expect(lines().slice(-2)).toEqual(
    ['b', 'a'].map((name) => `master gen1 cleanup(from init_module) ${name}`),
  );
});

test('a failed initModule rejects with its own error, after the cleanups', async () => {
  const { start, lines } = prepare({ config: { faults: { 'master gen1 init_module a': 'throw' } } });
  expect(await rejection(start())).toMatchObject({ code: 'E_FAULT' });
  expect(lines()).toEqual(['master gen1 init_module a', 'master gen1 cleanup(from init_module) a']);
});

test('a thread that cannot be created fails the start', async () => {
  const error = await rejection(start({ execArgv: ['--no-such-flag'] }));
  expect(error).toMatchObject(coded('ERR_WORKER_INIT', /no-such-flag/));
});

test("a dead worker's buffer is reused, but not while a lease pins it", async () => {
  const { master } = await start();
  const mark = (value) =>
    code(
      ({ pool: { heap } }, _, next) => Atomics.exchange(heap.i32, heap.offset / 4 + 1_000_000, next),
      value,
    );
  const die = () => rejection(master.run('die', { how: 'process.exit' }));
  await master.run('evaluate', mark(1));
  await die();
  const lease = await master.borrow('evaluate', mark(2));
  await die();
  expect([lease.value, await master.run('evaluate', mark(3))]).toEqual([1, 0]);
});
