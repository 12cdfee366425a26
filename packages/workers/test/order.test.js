// Which worker takes a call, in what order, and what it takes to wake one.

import { expect, onTestFinished, test, vi } from 'vitest';
import { RING_SIZE, TICKET_COUNT } from '../src/transport/layout.js';
import { blockUntil } from './fixtures/journal.js';
import { code, coded, collect, fixture, MiB, range, rejection, start } from './helpers.js';

const shared = () => new Int32Array(new SharedArrayBuffer(8));
const startLog = (options) => start({ modules: [fixture('a.js'), fixture('log.js')], ...options });
/** One for each path: the queue, a ring, and Piscina with a buffer, a host object or very many bytes. */
const LOADS = [
  () => 0,
  () => 'x'.repeat(1.2 * MiB),
  shared,
  () => new Blob([]),
  () => Array(5).fill('x'.repeat(MiB)),
];

test('calls begin in the order in which they were made, whichever path they take', async () => {
  const { master } = await startLog();
  const calls = range(60).map((n) =>
    master[n % 3 === 0 ? 'borrow' : 'run']('log', { n, load: LOADS[(n * n + (n >> 2)) % 5]() }),
  );
  await Promise.all(calls);
  expect(await master.run('logged')).toEqual(range(60));
});

test('no call overtakes a broadcast: not a large one, an async one, or one that waits for a replacement', async () => {
  const { master } = await startLog({ workers: 2 });
  for (const n of range(200)) {
    if (n % 50 === 0) await rejection(master.run('die', { how: 'process.exit' }));
    const load = n % 10 === 0 ? LOADS[(n / 10) % 5]() : 0;
    const [, , ...seen] = await Promise.all([
      master.broadcast('log', { n: -1 }),
      master.broadcast('logSoon', { n, load }),
      ...range(3).map(() => master.run('logged')),
    ]);
    expect(seen.map((log) => log.at(-1))).toEqual([n, n, n]);
  }
});

test('a broadcast does not overtake a call that a free worker can take', async () => {
  const { master } = await startLog();
  for (const round of range(20)) {
    const log = (method, n, load) => master[method]('log', { n: round * 3 + n, load });
    await Promise.all([log('run', 0, round % 2 === 0 ? 0 : shared()), log('broadcast', 1)]);
    await log('run', 2);
  }
  expect(await master.run('logged')).toEqual(range(60));
});

test('nor does a release overtake such a call', async () => {
  const { master, evaluate } = await start({ debug: true });
  for (const _ of range(20)) {
    const lease = await master.borrow(
      'evaluate',
      code(({ pool }, { state }) => void (state.view = pool.copy('a'))),
    );
    await new Promise(setImmediate);
    const read = evaluate((_, { state }) => state.view[0]);
    lease.release();
    expect(await read).toBe(97);
  }
});

test('the order holds for more broadcasts than a ring has room for, or than there are tickets', async () => {
  const { master, evaluate, note, noted } = await startLog();
  const blocked = evaluate((_, { note, blockUntil }) => note('blocked') ?? blockUntil('open'));
  await noted('blocked');
  const load = 'x'.repeat(1000);
  const wide = Math.ceil(RING_SIZE / load.length) + 200;
  const broadcasts = range(TICKET_COUNT + 10).map((n) =>
    master.broadcast('log', n < wide ? { n, load } : { n }),
  );
  const logged = master.run('logged');
  note('open');
  await Promise.all([blocked, ...broadcasts]);
  expect(await logged).toEqual(range(TICKET_COUNT + 10));
});

test('calls keep their order when a worker dies with one that it has not begun', async () => {
  const { master, evaluate, note, noted } = await startLog();
  await evaluate(
    (_, { note, blockUntil }) =>
      void setImmediate(() => note('doomed') ?? blockUntil('open') ?? process.exit(1)),
  );
  await noted('doomed');
  const calls = [
    master.run('log', { n: 2, load: shared() }),
    master.broadcast('log', { n: 0 }),
    master.broadcast('log', { n: 1 }),
    master.run('log', { n: 3 }),
    master.run('log', { n: 4 }),
  ];
  note('open');
  await Promise.all(calls);
  expect(await master.run('logged')).toEqual(range(5));
});

test.each(LOADS.map((load, path) => [path, load]))(
  'N calls on N idle workers run at the same time, within a maxQueue of 0 (path %i)',
  async (_, load) => {
    const { master, evaluate } = await start({ workers: 3, maxQueue: 0 });
    const meet = (_, { note, noted }, { round }) => note(`arrived ${round}`) ?? noted(`arrived ${round}`, 3);
    for (const round of range(5)) {
      const calls = range(3).map(() => evaluate(meet, { round, load: load() }));
      expect(await rejection(master.run('echo'))).toMatchObject({ code: 'ERR_QUEUE_FULL' });
      await Promise.all(calls);
    }
  },
);

test('no call waits behind a slow one, or a blocked worker, while another worker is free', async () => {
  const { master, evaluate, note, noted } = await start({ workers: 3 });
  await evaluate(
    (_, { note, blockUntil }) => void setTimeout(() => note('blocked') ?? blockUntil('open'), 20),
  );
  await noted('blocked');
  const slow = master.run('hold', 'slow');
  await noted('slow began');
  expect(await Promise.all(range(3000).map((n) => master.run('echo', n)))).toEqual(range(3000));
  expect(await master.run('echo', 'alone')).toBe('alone');
  note('open');
  await slow;
});

test('a call reaches a free worker while the master is blocked', async () => {
  const { master, evaluate } = await start();
  for (const flag of [shared(), master.createPool().array(Int32Array, 1)]) {
    const call = evaluate((_, __, view) => Atomics.store(view, 0, 1) + Atomics.notify(view, 0), flag);
    expect(Atomics.wait(flag, 0, 0, 30_000)).not.toBe('timed-out');
    await call;
  }
});

test('so it does after a call was cancelled behind the one that the worker has just answered', async () => {
  const { master, evaluate, noted } = await start();
  for (const round of range(200)) {
    const [gate, flag] = [shared(), shared()];
    const held = evaluate(async (_, { note }, gate) => {
      note('holding');
      await Atomics.waitAsync(gate, 0, 0).value;
    }, gate);
    await noted('holding', round + 1);
    const controller = new AbortController();
    const cancelled = rejection(master.run('echo', 1, { signal: controller.signal }));
    controller.abort();
    await cancelled;
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
    await held;
    const call = evaluate((_, __, view) => Atomics.store(view, 0, 1) + Atomics.notify(view, 0), flag);
    expect(Atomics.wait(flag, 0, 0, 30_000)).not.toBe('timed-out');
    await call;
  }
});

test('replies that a blocked master has not read survive their worker, however many and large', async () => {
  const { master, lines } = await start();
  const sizes = range(600).map((i) => (i === 300 ? 40_000 : 1000));
  const calls = sizes.map((size, i) => master.run('fill', { size, byte: i }));
  const dying = rejection(master.run('die', { how: 'process.exit' }));
  while (lines(/cleanup.* a$/).length === 0);
  expect((await Promise.all(calls)).map((view) => [view.length, view[0]])).toEqual(
    sizes.map((size, i) => [size, i % 256]),
  );
  expect(await dying).toMatchObject({ code: 'ERR_WORKER_DIED' });
});

test('no wake-up is lost, at whatever moment of falling asleep a call or a reply comes', async () => {
  // With one worker, nothing would make up for a lost one.
  const { master } = await startLog();
  let sum = 0;
  for (const n of range(12_000)) {
    for (const until = performance.now() + (n % 89) / 1000; performance.now() < until; );
    sum += await master.run('spin', n % 97);
  }
  expect(sum).toBe(range(12_000).reduce((total, n) => total + (n % 97), 0));
});

test('both event loops keep turning under full load, and stand still without any', async () => {
  const { master, evaluate, noted } = await start();
  await evaluate((_, { note, state }) => void (state.timer = setInterval(() => note('worker tick'), 5)));
  let isDone = false;
  const lanes = range(64).map(async () => {
    while (!isDone) await master.run('echo', 1);
  });
  await noted('worker tick', 10);
  await new Promise((resolve) => setTimeout(resolve, 10));
  isDone = true;
  await Promise.all(lanes);

  const countWaits = (_, { state }) => {
    clearInterval(state.timer);
    const { waitAsync } = Atomics;
    state.waits = 0;
    Atomics.waitAsync = (...args) => ++state.waits && waitAsync(...args);
  };
  await evaluate(countWaits);
  const waits = vi.spyOn(Atomics, 'waitAsync');
  onTestFinished(() => waits.mockRestore());
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect(waits.mock.calls.length).toBeLessThanOrEqual(3);
  expect(await evaluate((_, { state }) => state.waits)).toBeLessThanOrEqual(3);
});

test('fake timers stall no call, and no replacement', async () => {
  onTestFinished(() => vi.useRealTimers());
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'performance', 'hrtime', 'Date'],
  });
  const { master } = await start({ modules: [fixture('printer.js')], workers: 2, maxTasksPerWorker: 2000 });
  const source = async function* () {
    yield* range(3001);
    await new Promise(() => {});
  };
  for await (const n of master.map('echo', source())) if (n === 3000) break;
  (await master.borrow('lend')).release();
  expect(await Promise.all(range(3000).map((n) => master.run('echo', n)))).toEqual(range(3000));
  expect(await collect(master.map('echo', [shared()]))).toHaveLength(1);
  await master.quit();
});

test('a worker is not terminated for a call that it has not begun, or has ended', async () => {
  const { master, evaluate, journal, note, noted, eventsOf } = await start({ killTimeout: 0 });
  const block = code((_, { note, blockUntil }) => note('blocked') ?? blockUntil('open'));
  const broadcast = master.broadcast('evaluate', block);
  await noted('blocked');
  for (const load of LOADS)
    expect(await rejection(master.run('echo', load(), { timeout: 5 }))).toMatchObject({
      code: 'ERR_TASK_TIMEOUT',
    });
  note('open');
  await broadcast;

  // While the worker is blocked, it cannot tell the master that its output is out.
  const printAndBlock = (_, { note, blockUntil }) => {
    process.stdout.write('\n');
    setImmediate(() => note('blocked again') ?? blockUntil('go on'));
  };
  const controller = new AbortController();
  const call = rejection(evaluate(printAndBlock, undefined, { signal: controller.signal }));
  blockUntil(journal, 'blocked again');
  controller.abort('enough');
  expect(await call).toBe('enough');
  note('go on');
  expect([await master.run('echo', 1), eventsOf('worker-exit')]).toEqual([1, []]);
});

test('a worker does not begin to exit while a stopped call waits for its output', async () => {
  const { master, evaluate, note, noted, eventsOf } = await start();
  const printAndBlock = async ({ signal }, { note, blockUntil }) => {
    note('began');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    process.stdout.write('\n');
    // After the reply, and before any message. By an immediate, the master may have taken the output.
    process.nextTick(() => blockUntil('open'));
  };
  const exitsAtRejection = evaluate(printAndBlock).catch(() => eventsOf('worker-exit').length);
  await noted('began');
  const stopped = master.stop();
  await expect.poll(() => master.stats()[0].tasks, { timeout: 30_000 }).toBe(1);
  expect(master.stats()[0].state).toBe('draining');
  note('open');
  await stopped;
  expect(await exitsAtRejection).toBe(0);
});

test.each(['quit', 'reload'])(
  '%s gives a start that is no longer wanted only the killTimeout',
  async (how) => {
    const { master, note, noted, eventsOf } = await start({
      killTimeout: 200,
      startTimeout: Infinity,
      config: { faults: { 'worker gen1 init_process a': 'hang again' } },
    });
    note('broken');
    await rejection(master.run('die', { how: 'process.exit' }));
    await noted('worker gen1 init_process a', 2);
    await master[how]();
    expect(eventsOf('worker-exit')[1]).toMatchObject({
      reason: 'start-failed',
      error: coded('ERR_WORKER_INIT', /killTimeout of 200/),
    });
  },
);
