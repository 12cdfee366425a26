import { expect, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { inspectHeap } from './fixtures/mode.js';
import { code, coded, collect, range, rejection, start } from './helpers.js';

const names = (count) => range(count).map((n) => `call ${n}`);
const began = ({ noted }, list) => Promise.all(list.map((name) => noted(`${name} began`)));
const outcomes = (calls) => Promise.all(calls.map((call) => call.catch((error) => error.code ?? error)));
/** Inputs that the queue holds, that it cannot hold, and that are moved. */
const PATHS = {
  queue: () => [undefined],
  parcel: () => [new Uint8Array(100_000)],
  transfer: (buffer = new ArrayBuffer(8)) => [buffer, { transfer: [buffer] }],
};
const holdIn = async ({ cycle }, { note, noted }, { name }) => {
  note(`${name} began`);
  await noted('open');
  return cycle.worker;
};
const hold = ({ evaluate }, name, path = 'queue') => {
  const [load, options] = PATHS[path]();
  return evaluate(holdIn, { name, load }, options);
};

test.each(Object.keys(PATHS))('each worker runs that many calls and no more (by %s)', async (path) => {
  const rig = await start({ workers: 2, concurrency: 3, maxQueue: 2 });
  const calls = names(8).map((name) => hold(rig, name, path));
  expect(await rejection(rig.master.run('echo'))).toMatchObject(coded('ERR_QUEUE_FULL', /2 calls/));
  await began(rig, names(6));
  await rig.master.broadcast('echo');
  expect(rig.lines(/began/).sort()).toEqual(names(6).map((name) => `${name} began`));
  rig.note('open');
  expect((await Promise.all(calls)).slice(0, 6).sort()).toEqual([0, 0, 0, 1, 1, 1]);
});

test('Infinity sets no limit', async () => {
  const { master, evaluate } = await start({ concurrency: Infinity });
  const gather = (_, { state }) => new Promise((resolve) => (state.waiting ??= []).push(resolve));
  const calls = range(3000).map(() => evaluate(gather));
  await evaluate((_, { state }) => state.waiting.map((resolve, i) => resolve(i)));
  expect(await Promise.all(calls)).toEqual(range(3000));
  expect(master.stats()[0].tasks).toBe(3001);
});

test('an idle worker takes a call before a busy one does', async () => {
  const rig = await start({ workers: 3, concurrency: 10 });
  const first = hold(rig, 'first');
  await rig.noted('first began');
  const slots = new Set();
  for (let i = 0; i < 100; i++) {
    const pair = await Promise.all([rig.master.run('whoami'), rig.master.run('whoami')]);
    expect(pair[0].slot).not.toBe(pair[1].slot);
    for (const { slot } of pair) slots.add(slot);
  }
  rig.note('open');
  expect(slots).not.toContain(await first);
});

test.each(Object.keys(PATHS))(
  'no call waits for a worker that one of its tasks blocks (by %s)',
  async (path) => {
    const rig = await start({ workers: 2, concurrency: 10 });
    const block = async (_, { note, noted, blockUntil }) => {
      note('first began');
      await noted('block');
      note('blocked');
      blockUntil('open');
    };
    const calls = [rig.evaluate(block), hold(rig, 'second')];
    await began(rig, ['first', 'second']);
    rig.note('block');
    await rig.noted('blocked');
    calls.push(...names(4).map((name) => hold(rig, name, path)));
    await began(rig, names(4));
    rig.note('open');
    expect((await Promise.all(calls)).slice(1)).toEqual([1, 1, 1, 1, 1]);
  },
);

test('a broadcast stays behind the calls that its worker has room for, and goes ahead of the others', async () => {
  const { master, note, noted, lines, journal } = await start({ concurrency: 3 });
  const mark = (name) => code((_, { note, noted }, name) => note(`ran ${name}`) ?? noted('open'), name);
  const blocked = master.broadcast(
    'evaluate',
    code((_, { note, blockUntil }) => note('blocked') ?? blockUntil('go')),
  );
  blockUntil(journal, 'blocked');
  const calls = [...'abcd'].map((name) => master.run('evaluate', mark(name)));
  calls.push(blocked, master.broadcast('evaluate', mark('broadcast')));
  note('go');
  await noted('ran broadcast');
  note('open');
  await Promise.all(calls);
  expect(lines(/^ran/)).toEqual(['a', 'b', 'c', 'broadcast', 'd'].map((name) => `ran ${name}`));
});

test('each call has its own pool and lease, which outlast their neighbours', async () => {
  const rig = await start({ concurrency: 20 });
  const fill = async ({ pool }, { note, noted }, n) => {
    const before = pool.array(Uint8Array, 100).fill(n);
    note(`call ${n} began`);
    await noted('open');
    return [before, pool.array(Uint8Array, 10_000).fill(n)];
  };
  const probe = await rig.master.borrow('fill', { size: 1, byte: 0 });
  const { used } = rig.master.stats()[0].heap;
  const calls = range(20).map((n) => rig.master.borrow('evaluate', code(fill, n)));
  await began(rig, names(20));
  expect(inspectHeap(probe.value.buffer).pools.filter(({ name }) => name === 'evaluate')).toHaveLength(20);
  rig.note('open');
  const leases = await Promise.all(calls);
  for (const [n, lease] of leases.entries()) {
    await Promise.all(range(20).map(() => rig.master.run('fill', { size: 10_000, byte: 99 })));
    expect(lease.value.map((view) => [...new Set(view)])).toEqual([[n], [n]]);
    lease.release();
  }
  await rig.master.broadcast('echo');
  expect(rig.master.stats()[0]).toMatchObject({ leases: 1, heap: { used } });
});

test('an abort reaches only its own call, and makes room for the next', async () => {
  const rig = await start({ concurrency: 3 });
  const controller = new AbortController();
  const calls = names(4).map((name, n) =>
    rig.master.run('hold', name, n === 1 ? { signal: controller.signal } : {}),
  );
  await began(rig, names(3));
  controller.abort('enough');
  expect(await rejection(calls[1])).toBe('enough');
  await rig.noted('call 3 began');
  expect(rig.lines(/cleaned/)).toEqual(['call 1 cleaned']);
  rig.note('open');
  expect(await outcomes(calls)).toEqual(['call 0', 'enough', 'call 2', 'call 3']);
});

test.each([
  ['uncaught exception', 2],
  ['process.exit', 2],
  ['busy loop', 0],
])('a death by %s fails exactly the calls begun', async (how, cleaned) => {
  const rig = await start({ concurrency: 3, killTimeout: 1000 });
  const calls = names(2).map((name) => rig.master.run('hold', name));
  const controller = new AbortController();
  calls.push(rig.master.run('die', { how }, { signal: controller.signal }));
  calls.push(...Object.keys(PATHS).map((path) => hold(rig, path, path)));
  const settled = outcomes(calls);
  await rig.noted('dying');
  if (how === 'busy loop') controller.abort('ERR_WORKER_DIED');
  await began(rig, Object.keys(PATHS));
  rig.note('open');
  expect(await settled).toEqual([...Array(3).fill('ERR_WORKER_DIED'), 0, 0, 0]);
  expect([rig.lines(/began/).length, rig.lines(/cleaned/).length]).toEqual([5, cleaned]);
});

test.each(Object.keys(PATHS))(
  'a worker retires after exactly its tasks, and fails none (by %s)',
  async (path) => {
    const { evaluate, eventsOf } = await start({ concurrency: 4, maxTasksPerWorker: 6 });
    const count = async (_, { state }) => {
      const n = (state.count = (state.count ?? 0) + 1);
      await new Promise(setImmediate);
      return n;
    };
    const counts = await Promise.all(range(20).map(() => evaluate(count, ...PATHS[path]())));
    expect(counts).toEqual(range(20).map((n) => (n % 6) + 1));
    expect(eventsOf('worker-exit').map(({ reason }) => reason)).toEqual(Array(3).fill('retired'));
  },
);

test.each(['reload', 'quit'])(
  '%s finishes all calls, and their cleanups come before exitProcess',
  async (how) => {
    const rig = await start({ concurrency: 3 });
    const calls = names(5).map((name) => rig.master.run('hold', name));
    await began(rig, names(3));
    const ended = rig.master[how]();
    if (how === 'reload') await rig.event('generation-ready', 2);
    rig.note('open');
    await ended;
    expect(await Promise.all(calls)).toEqual(names(5));
    expect(rig.lines(/cleaned|exit_process a/).findIndex((line) => /exit/.test(line))).toBe(5);
  },
);

test('stop aborts all that run, and each cleans up', async () => {
  const rig = await start({ concurrency: 3 });
  const settled = outcomes(names(5).map((name) => rig.master.run('hold', name)));
  await began(rig, names(3));
  await rig.master.stop();
  expect(await settled).toEqual(Array(5).fill('ERR_CLOSED'));
  expect([rig.lines(/cleaned/).length, rig.eventsOf('worker-exit')[0].reason]).toEqual([3, 'stop']);
});

test('map uses the concurrency, and keeps the order', async () => {
  const rig = await start({ concurrency: 12 });
  const results = collect(rig.master.map('hold', names(50)));
  await began(rig, names(12));
  rig.note('open');
  expect(await results).toEqual(names(50));
});
