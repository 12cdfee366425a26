import { expect, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { inspectHeap } from './fixtures/mode.js';
import { code, coded, collect, fixture, MiB, range, rejection, start } from './helpers.js';

const isAll = (view, byte) => Buffer.alloc(view.length, byte).equals(view);

test("a lease is the worker's own memory, and stays right until released", async () => {
  const { master } = await start({ debug: true });
  const lease = await master.borrow('fill', { size: MiB, byte: 1 });
  await master.run('fill', { size: 4 * MiB, byte: 2 });
  expect([lease.value.buffer instanceof SharedArrayBuffer, isAll(lease.value, 1)]).toEqual([true, true]);
  expect(inspectHeap(lease.value.buffer).pools).toMatchObject([
    { name: 'cycle' },
    { name: 'fill', large: [{ size: MiB }] },
  ]);
  expect(master.stats()).toMatchObject([{ leases: 1 }]);

  lease[Symbol.dispose]();
  lease.release();
  expect(master.stats()).toMatchObject([{ leases: 0 }]);
  expect(() => lease.value).toThrow(expect.objectContaining({ code: 'ERR_LEASE_RELEASED' }));
});

test("the task's cleanups run before the lease is given, and its children's memory stays", async () => {
  const { master, lines } = await start({ debug: true });
  const task = ({ pool }, { note }) => {
    const child = pool.child();
    child.addCleanup(async () => note('child cleaned'));
    return child.array(Uint8Array, 10).fill(7);
  };
  const lease = await master.borrow('evaluate', code(task));
  expect([lines(/cleaned/), isAll(lease.value, 7)]).toEqual([['child cleaned'], true]);
});

test.each(['run', 'borrow', 'broadcast'])('memory released before a %s is free for it', async (method) => {
  const { master } = await start();
  for (let byte = 0; byte < 30; byte++) {
    (await master.borrow('fill', { size: 5 * MiB, byte })).release();
    const next = await master[method](
      'evaluate',
      code(({ pool }) => pool.alloc(5 * 2 ** 20)),
    );
    next.release?.();
  }
  expect(master.stats()).toMatchObject([{ tasks: 60, leases: 0 }]);
});

test('a release reaches an idle worker, even if the call that took it along could not be sent', async () => {
  const { master } = await start();
  const { used } = master.stats()[0].heap;
  (await master.borrow('fill', { size: MiB, byte: 1 })).release();
  await rejection(master.run('echo', Symbol()));
  await expect.poll(() => master.stats()[0].heap.used, { timeout: 30_000 }).toBe(used);
});

test.each([
  ['crash', ({ master }) => rejection(master.run('die', { how: 'uncaught exception' }))],
  ['termination', ({ terminate }) => terminate()],
  [
    'retirement',
    ({ master, event }) => Promise.all([master.run('echo'), master.run('echo'), event('worker-exit')]),
  ],
  ['reload', ({ master }) => master.reload()],
  ['quit', ({ master }) => master.quit()],
])("a lease survives its worker's %s", async (how, end) => {
  const rig = await start({ debug: true, killTimeout: 1000, maxTasksPerWorker: 3 });
  const { master } = rig;
  const input = master.createPool().array(Uint8Array, 5000).fill(1);
  const task = ({ pool, cycle }, _, view) => [
    view,
    ...[pool, cycle.pool].map((from) => from.array(Uint8Array, 5000).fill(1)),
  ];
  const lease = await master.borrow('evaluate', code(task, input));
  await end(rig);
  if (how !== 'quit') await master.run('fill', { size: 6 * MiB, byte: 2 });
  expect(lease.value.map((view) => isAll(view, 1))).toEqual([true, true, true]);

  const exited = () => master.stats().filter(({ state }) => state === 'exited');
  expect(exited()).toMatchObject([{ slot: 0, generation: 1, leases: 1 }]);
  lease.release();
  expect(exited()).toEqual([]);
});

test('a lease keeps inherited memory past its generation', async () => {
  const { master } = await start({ modules: [fixture('counter.js')], debug: true });
  const { heap } = master.createPool();
  const { used } = heap.stats();
  const lease = await master.borrow('counter');
  await master.reload();
  await master.reload();
  expect(lease.value[0]).toBe(100);
  lease.release();
  expect(heap.stats().used).toBe(used);
});

test('a heap filled by unreleased leases says so', async () => {
  const { master } = await start();
  const borrow = () => master.borrow('fill', { size: 3 * MiB, byte: 1 });
  const leases = [await borrow(), await borrow()];
  const held = 2 * (3 * MiB + 16384);
  expect(await rejection(borrow())).toMatchObject(
    coded('ERR_OUT_OF_MEMORY', new RegExp(`2 unreleased leases hold ${held} bytes.*Release`)),
  );
  leases[0].release();
  expect((await borrow()).value).toHaveLength(3 * MiB);
});

test('leases spread over the workers', async () => {
  const { master } = await start({ workers: 2 });
  for (let i = 0; i < 4; i++) await master.borrow('fill', { size: 3 * MiB, byte: 1 });
  expect(master.stats()).toMatchObject([{ leases: 2 }, { leases: 2 }]);
});

test("a worker's heap can be inspected while it changes, and after its owner was killed in the act", async () => {
  const { master, evaluate, noted } = await start({ killTimeout: 100 });
  const lease = await master.borrow('fill', { size: 8, byte: 1 });
  const churn = ({ pool }, { note }) => {
    note('churning');
    for (let i = 0, live = []; ; i++) {
      live[i % 50]?.destroy();
      live[i % 50] = pool.child({ name: `child ${i}`, blockSize: 112 + (i % 13) * 160 });
      for (let size = 1; size < 3000; size *= 3) live[i % 50].alloc(size);
    }
  };
  const controller = new AbortController();
  const call = rejection(evaluate(churn, undefined, { signal: controller.signal }));
  await noted('churning');
  const expectSane = () => {
    const { stats, pools } = inspectHeap(lease.value.buffer);
    const ends = pools
      .flatMap(({ blocks, large }) => [...blocks, ...large])
      .map(({ address, size }) => address + size);
    expect([pools[0].name, Math.max(...ends) <= stats.size]).toEqual(['cycle', true]);
  };
  for (let i = 0; i < 500; i++) expectSane();
  controller.abort();
  await call;
  expectSane();
});

test.each([
  ['its own loan', ({ pool }) => pool.array(Uint8Array, 5000).fill(1)],
  ["its worker's cycle pool", ({ cycle }) => cycle.pool.array(Uint8Array, 5000).fill(1)],
])(
  'a lease that shows what another had from %s outlives that lease, its worker and its generation',
  async (_, make) => {
    for (const between of [() => {}, (master) => master.reload()]) {
      const { master } = await start({ debug: true });
      const first = await master.borrow('evaluate', code(make));
      await between(master);
      const second = await master.borrow('echo', first.value.subarray(10, 20));
      const third = await master.borrow('echo', second.value);
      first.release();
      second.release();
      await master.reload();
      await master.run('fill', { size: 6 * MiB, byte: 2 });
      expect([third.value.buffer instanceof SharedArrayBuffer, isAll(third.value, 1)]).toEqual([true, true]);
      third.release();
      expect(master.stats()).toHaveLength(1);
    }
  },
);

test('so does one that shows inherited memory of an earlier generation', async () => {
  const { master } = await start({ modules: [fixture('counter.js'), fixture('a.js')], debug: true });
  const { heap } = master.createPool();
  const { used } = heap.stats();
  const first = await master.borrow('counter');
  await master.reload();
  const second = await master.borrow('echo', first.value);
  first.release();
  expect(second.value[0]).toBe(100);
  second.release();
  expect(heap.stats().used).toBe(used);
});

test('a loan that a later task kept a view of, or that is released as it is passed on, stays until the last lease goes', async () => {
  const { master } = await start({ debug: true });
  const { used } = master.stats()[0].heap;
  const first = await master.borrow(
    'evaluate',
    code(({ pool }, { state }) => (state.view = pool.array(Uint8Array, 100).fill(1))),
  );
  const second = await master.borrow(
    'evaluate',
    code((_, { state }) => state.view),
  );
  first.release();
  const passing = master.borrow('echo', second.value);
  second.release();
  const third = await passing;
  await master.run('echo');
  expect(isAll(third.value, 1)).toBe(true);
  third.release();
  await master.run('echo');
  expect(master.stats()).toMatchObject([{ leases: 0, heap: { used } }]);
});

test('a burst of borrows does not outrun their releases', async () => {
  const { master } = await start();
  const bytes = await Promise.all(
    range(200).map(async (byte) => {
      const lease = await master.borrow('fill', { size: 3 * MiB, byte });
      const [first] = lease.value;
      lease.release();
      return first;
    }),
  );
  expect(bytes).toEqual(range(200));
});

test.each(range(6))('nor does it if the worker stalls, at atomic load %i after a reply', async (loads) => {
  const { master, journal, note } = await start();
  const lend = code(({ pool }, { note, blockUntil }, loads) => {
    const { load } = Atomics;
    const stalling = (...place) => {
      const value = load(...place);
      if (loads-- > 0) return value;
      Atomics.load = load;
      note('stalled');
      blockUntil('second is read');
      return value;
    };
    if (loads !== undefined) queueMicrotask(() => Object.assign(Atomics, { load: stalling }));
    return pool.array(Uint8Array, 3 * 2 ** 20);
  });
  const [first, second, third] = [undefined, loads, undefined].map((input) =>
    master.borrow('evaluate', { ...lend, input }),
  );
  const lease = await first;
  blockUntil(journal, 'stalled');
  lease.release();
  await second;
  note('second is read');
  expect((await third).value).toHaveLength(3 * MiB);
});

test('small leases, taken singly and in pairs, can fill all heaps', async () => {
  const { master } = await start({ workers: 2, heapSize: MiB });
  const borrow = () => master.borrow('fill', { size: 8, byte: 1 });
  for (let i = 0; i < 30; i++) await Promise.all([borrow(), borrow()]).then(borrow).then(borrow);
  expect(master.stats()).toMatchObject([{ leases: 60 }, { leases: 60 }]);
});

test('a call goes to the worker whose heap the leases leave free', async () => {
  const { master } = await start({ workers: 2 });
  await master.borrow('fill', { size: 6 * MiB, byte: 1 });
  for (let i = 0; i < 5; i++) expect(await master.run('whoami')).toMatchObject({ slot: 1 });
});

test('an input of map keeps the lease that it shows, though that is released before its turn', async () => {
  const { master, note, noted } = await start({ debug: true });
  const { used } = master.stats()[0].heap;
  const lease = await master.borrow('fill', { size: 1000, byte: 1 });
  const held = master.run('hold', 'first');
  await noted('first began');
  const results = collect(master.map('echo', [lease.value, { nested: lease.value.subarray(500) }]));
  lease.release();
  await master.broadcast('fill', { size: 1000, byte: 2 });
  note('open');
  const [[whole, { nested }]] = await Promise.all([results, held]);
  expect([isAll(whole, 1), isAll(nested, 1)]).toEqual([true, true]);
  await master.run('echo');
  expect(master.stats()).toMatchObject([{ leases: 0, heap: { used } }]);
});

test.each([
  ["a task's memory", 'fill', 1],
  ['inherited memory', 'counter', 100],
])('an input of map that shows %s keeps it until a later generation has run it', async (_, task, value) => {
  const { master } = await start({ modules: [fixture('counter.js'), fixture('a.js')], debug: true });
  const { heap } = master.createPool();
  const { used } = heap.stats();
  const lease = await master.borrow(task, { size: 1000, byte: 1 });
  const view = lease.value;
  const QUICK = 200;
  let isReleased = false;
  // Quick inputs make the batches grow. A slow one ends its batch, whose rest waits in the master for the next read.
  const read = ({ cycle }, _, { view, isSlow }) => {
    const until = performance.now() + (isSlow && cycle.generation === 1 ? 11 : 0);
    while (performance.now() < until);
    return view[0];
  };
  function* inputs() {
    for (let i = 0; !isReleased; i++) yield code(read, { view, isSlow: i >= QUICK });
  }
  const results = master.map('evaluate', inputs());
  for (let i = 0; i <= QUICK; i++) await results.next();
  isReleased = true;
  lease.release();
  await master.reload();
  await master.run('fill', { size: 1000, byte: 2 });
  expect(new Set(await collect(results))).toEqual(new Set([value]));
  expect([master.stats().length, heap.stats().used]).toEqual([1, used]);
});

test('a worker whose heap is full of leases leaves calls to one with room, until a release', async () => {
  const { master, evaluate, note, noted, lines } = await start({ workers: 2 });
  const take = ({ pool, cycle }) => ({ slot: cycle.worker, bytes: pool.array(Uint8Array, 3 * 2 ** 20) });
  const leases = [];
  for (const _ of range(4)) leases.push(await master.borrow('evaluate', code(take)));
  const [full, free] = [0, 1].map((slot) => leases.filter(({ value }) => value.slot === slot));
  for (const lease of free) lease.release();
  const takeAndHold = ({ pool, cycle }, { note, noted }) => {
    pool.alloc(3 * 2 ** 20);
    note(`began in ${cycle.worker}`);
    return noted('open');
  };
  const calls = range(30).map(() => evaluate(takeAndHold).catch((error) => note(error.code)));
  // It tries again now and then, since the calls that wait may need less.
  await noted('ERR_OUT_OF_MEMORY', 2);
  // A worker that had room would claim a call ahead of each of these.
  for (const _ of range(10)) await master.broadcast('echo');
  for (const lease of full) lease.release();
  for (const _ of range(2)) await master.broadcast('echo');
  expect(lines(/^began/).sort()).toEqual(['began in 0', 'began in 1']);
  note('open');
  await Promise.all(calls);
  expect(lines(/^ERR/).length).toBeLessThan(10);
});

test.each([2, 1])(
  'a leak of leases on all workers ends in errors, with minWorkers %i',
  async (minWorkers) => {
    const { master } = await start({ workers: 2, minWorkers });
    const calls = range(200).map(() => master.borrow('fill', { size: 3 * MiB, byte: 1 }));
    const codes = (await Promise.allSettled(calls)).map(({ reason }) => reason?.code);
    expect(codes.filter((code) => code !== 'ERR_OUT_OF_MEMORY')).toEqual(Array(4).fill(undefined));
  },
);
