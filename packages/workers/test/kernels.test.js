import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { code, coded, fixture, MiB, prepare, range, rejection } from './helpers.js';

const sumUpTo = (count) => (count * (count - 1)) / 2;
const sumOf = (node) => (node === null ? 0 : node.value + sumOf(node.left) + sumOf(node.right));
const usedIn = (master) => master.stats().map(({ heap }) => heap.used);

async function start(options) {
  const rig = await prepare({ modules: ['kernels.js', 'a.js'].map(fixture), wasm: true, ...options }).start();
  const call = (kind) => (task, input) => rig.master[kind]('withKernels', code(task, input));
  const reload = (config) => rig.master.reload({ config: { journal: rig.journal, ...config } });
  return { ...rig, reload, run: call('run'), broadcast: call('broadcast'), parallel: call('parallel') };
}

test("a team's kernels work on the master's array in place, each on its own stack", async () => {
  const { master, parallel } = await start({ workers: 3 });
  const bytes = master.createPool().array(Uint8Array, 100_000);
  const addresses = await parallel((_, { c, team }, bytes) => {
    team.for(bytes.length, (from, to) => c.fill(bytes, from, to, 7 * c.descend(50, 1, 0)));
    return c.stack_address();
  }, bytes);
  expect([new Set(bytes), new Set(addresses).size]).toEqual([new Set([7]), 3]);
});

test('two kernels in one worker, and the same in two workers, share no static variable', async () => {
  const { broadcast } = await start({ workers: 2, config: { kernels: ['main', 'main-2'] } });
  const count = ({ cycle, pool }, { kernels: [first, second] }) => {
    for (let i = 0; i < cycle.worker; i++) second.exports.count();
    // What one has allocated, the other can free.
    second.exports.c_free(first.withPool(pool, () => first.exports.c_malloc(8)));
    return [first, second].flatMap(({ exports }) => [
      exports.version(),
      exports.count(),
      exports.count_own(),
    ]);
  };
  await broadcast(count);
  expect(await broadcast(count)).toEqual([
    [1, 102, 9, 2, 102, 9],
    [1, 102, 9, 2, 104, 9],
  ]);
});

test('a view that came by postMessage, and a struct of the master or of a lease, go as addresses', async () => {
  const { master, run } = await start({ workers: 2 });
  const { port1, port2 } = new MessageChannel();
  port1.postMessage(master.createPool().from(Float64Array.of(1, 2, 4)));
  expect(await run((_, { c }, view) => c.sum(view, 0, 3), receiveMessageOnPort(port2).message)).toBe(7);
  port1.close();
  const lease = await master.borrow('tree', 100);
  const sums = await master.broadcast(
    'withKernels',
    code((_, { c }, root) => c.sum_tree(root), lease.value),
  );
  expect(sums).toEqual([4950, 4950]);
});

test('private memory is refused as an argument, and a master without the option cannot load a kernel', async () => {
  const { run } = await start();
  expect(await rejection(run((_, { c }, view) => c.sum(view, 0, 1), new Float64Array(1)))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /wasm: true/),
  );
  expect(await rejection(start({ wasm: false }))).toMatchObject(coded('ERR_WORKER_INIT', /wasm: true/));
});

describe.each([true, false])('with threads: %s', (threads) => {
  test('a reload brings another binary while calls run on the old one', async () => {
    const { run, reload } = await start({ threads, workers: 2, concurrency: 2 });
    const work = async ({ cycle, pool }, { kernels: [kernel], c }) => {
      const root = kernel.withPool(pool, () => c.tree(0, 500));
      await new Promise(setImmediate);
      return [cycle.generation, c.version(), c.sum_tree(root)].join();
    };
    const seen = new Set();
    let isOver = false;
    const lanes = range(12).map(async () => {
      while (!isOver) seen.add(await run(work));
    });
    for (const kernel of ['main-2', 'main', 'main-2']) {
      await run(work);
      await reload({ kernels: [kernel] });
    }
    seen.add(await run(work));
    isOver = true;
    await Promise.all(lanes);
    expect([...seen].sort()).toEqual(['1,1', '2,2', '3,1', '4,2'].map((start) => `${start},${sumUpTo(500)}`));
  });

  test('a trap rejects its call, and leaves the heap and the worker as they were', async () => {
    const { master, run, eventsOf } = await start({ threads });
    const before = usedIn(master);
    const trap = ({ pool }, { kernels: [kernel], c }) =>
      kernel.withPool(pool, () => c.tree(0, 5000) && c.c_malloc(50_000) && c.descend(9, 1, 1));
    expect(await rejection(run(trap))).toMatchObject({ name: 'RuntimeError', message: 'unreachable' });
    expect([usedIn(master), sumOf(await master.run('tree', 10)), eventsOf('worker-exit')]).toEqual([
      before,
      45,
      [],
    ]);
  });

  test('debug mode rejects a call whose C has written behind an allocation', async () => {
    const { run } = await start({ threads, debug: true });
    const write = ({ pool }, { kernels: [kernel], c }, end) =>
      kernel.withPool(pool, () => c.fill(c.c_malloc(10), 0, end, 1));
    await run(write, 10);
    expect(await rejection(run(write, 11))).toMatchObject(
      coded('ERR_CORRUPTION', /allocation of 10 bytes .* offset 10/),
    );
  });

  test.each([
    ['a little', 66],
    ["over all of the heap's structures", 200],
  ])(
    'a stack that overflows %s fails its call, and its worker begins no other and is replaced',
    async (_, depth) => {
      const { master, run, event, lines } = await start({ threads, config: { stackSize: 65_536 } });
      // So that the worker's place is not the lowest, below which an overflow would trap.
      await master.reload();
      const count = (_, { c }) => c.count();
      expect(await run(count)).toBe(101);
      const overflow = ({ pool }, { c }, depth) => pool.alloc(2 ** 18) && c.descend(depth, 1, 0);
      const [error, ...counts] = await Promise.all([rejection(run(overflow, depth)), run(count), run(count)]);
      expect([error, ...counts]).toMatchObject([coded('ERR_CORRUPTION', /overflowed.*stackSize/), 101, 102]);
      expect(await event('worker-exit', 2)).toMatchObject({
        reason: 'crashed',
        error: { cause: { code: 'ERR_CORRUPTION' } },
      });
      expect(lines(/worker gen2 (exit_process|cleanup)/)).toHaveLength(2);
    },
  );
});

test("an endless recursion does not reach the master's heap, and fails the other calls of its worker", async () => {
  const { master, run, noted } = await start({ heapSize: undefined, concurrency: 2 });
  await master.reload();
  const bytes = master.createPool().array(Uint8Array, MiB).fill(5);
  const held = rejection(master.run('park'));
  await master.run(
    'evaluate',
    code((_, { note }) => note('both')),
  );
  await noted('both');
  expect(await rejection(run((_, { c }) => c.descend(2 ** 30, 1, 0)))).toMatchObject(coded('ERR_CORRUPTION'));
  expect(await held).toMatchObject({ code: 'ERR_WORKER_DIED', cause: { code: 'ERR_CORRUPTION' } });
  expect([new Set(bytes), sumOf(await master.run('tree', 10))]).toEqual([new Set([5]), 45]);
});

test("a call that allocates between another's overflow and the crash is told that its worker has died", async () => {
  const { run } = await start({ concurrency: 2, config: { stackSize: 65_536 } });
  const bystander = run(async ({ pool }) => {
    await new Promise((resolve) => (globalThis.resume = resolve));
    return pool.alloc(500_000);
  });
  const culprit = run((_, { c }) => globalThis.resume() ?? c.descend(66, 1, 0));
  expect(await Promise.all([bystander, culprit].map(rejection))).toMatchObject([
    { code: 'ERR_WORKER_DIED', cause: { code: 'ERR_CORRUPTION' } },
    { code: 'ERR_CORRUPTION' },
  ]);
});

test.each([
  ['is terminated if the overflow reaches its allocations', 4 * MiB, ['crashed', 'crashed']],
  ['stays if the overflow reaches only its free memory', 256 * MiB, ['crashed']],
])('a worker whose heap lies below an endless recursion %s', async (_, heapSize, reasons) => {
  const { master, broadcast, event, eventsOf } = await start({ workers: 2, heapSize });
  const recurse = ({ cycle }, { c }) => cycle.worker === 1 && c.descend(2 ** 30, 1, 0);
  expect(await rejection(broadcast(recurse))).toMatchObject({
    code: expect.stringMatching(/CORRUPTION|DIED/),
  });
  await event('worker-exit', reasons.length);
  expect((await master.broadcast('tree', 3000)).map(sumOf)).toEqual([sumUpTo(3000), sumUpTo(3000)]);
  expect(eventsOf('worker-exit').map(({ reason, error }) => [reason, error.cause.code])).toEqual(
    reasons.map((reason) => [reason, 'ERR_CORRUPTION']),
  );
});

test('a lease of a tree that C has built stays whole through a crash, a termination and reloads', async () => {
  const { master, terminate, reload } = await start({ killTimeout: 50 });
  const leases = [];
  for (const end of [
    () => rejection(master.run('die', { how: 'uncaught exception' })),
    () => terminate(),
    () => reload({ kernels: ['main-2'] }),
    () => reload({}),
  ]) {
    leases.push(await master.borrow('tree', 5000 + leases.length));
    await end();
    await master.run('fill', { size: 4 * MiB, byte: 255 });
  }
  await master.quit();
  expect(leases.map(({ value }) => sumOf(value))).toEqual(range(4).map((i) => sumUpTo(5000 + i)));
  for (const lease of leases) lease.release();
  expect(master.stats()).toEqual([]);
});

test('a kernel that never returns is terminated after its timeout', async () => {
  const { master, run } = await start({ killTimeout: 20 });
  const forever = code((_, { c }) => c.churn(2 ** 31 - 1, 64));
  expect(await rejection(master.run('withKernels', forever, { timeout: 20 }))).toMatchObject(
    coded('ERR_TASK_TIMEOUT'),
  );
  expect(await run((_, { c }) => c.count())).toBe(101);
});

test('a kernel cannot cross threads', async () => {
  const { run } = await start();
  expect(await rejection(run((_, { kernels }) => kernels[0]))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /a Kernel/),
  );
});
