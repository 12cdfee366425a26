// A pool that grows from minWorkers, and shrinks again.

import { expect, test } from 'vitest';
import { WASM } from './fixtures/mode.js';
import { code, coded, MiB, prepare, printing, range, rejection, runProgram, start } from './helpers.js';

const NEVER = { minWorkers: 0, idleTimeout: Infinity };
const slotsOf = (events) => events.map(({ slot }) => slot).sort();

test('it starts a worker only for a call that no other will take', async () => {
  const { master, eventsOf, noted, note } = await start({ ...NEVER, workers: 4, concurrency: 2 });
  expect(master.stats()).toEqual([]);
  for (const i of range(20)) expect(await master.run('echo', i)).toBe(i);
  expect(eventsOf('worker-start')).toHaveLength(1);

  const calls = range(5).map((i) => master.run('hold', i));
  await noted('4 began');
  expect(master.stats().length).toBeGreaterThanOrEqual(3);
  calls.push(...range(5).map((i) => master.run('hold', 5 + i)));
  await noted('7 began');
  expect(slotsOf(eventsOf('worker-start'))).toEqual(range(4));
  note('open');
  expect(await Promise.all(calls)).toEqual(range(10));
});

test('a call does not wait for a worker that has room for it, but is blocked', async () => {
  const { master, evaluate, noted, note } = await start({ ...NEVER, workers: 2, concurrency: 8 });
  const blocked = evaluate((_, { note, blockUntil }) => [note('blocked'), blockUntil('open')].length);
  await noted('blocked');
  expect(await master.run('whoami')).toMatchObject({ slot: 1 });
  note('open');
  await blocked;
});

test('idle workers retire down to minWorkers, with their hooks and cleanups', async () => {
  const { master, event, eventsOf, lines } = await start({ workers: 3, minWorkers: 1, idleTimeout: 5 });
  expect(master.stats()).toHaveLength(1);
  expect(
    await master.broadcast(
      'evaluate',
      code(({ cycle }) => cycle.workers),
    ),
  ).toEqual([3, 3, 3]);
  await event('worker-exit', 2);
  expect(eventsOf('worker-exit').map(({ reason }) => reason)).toEqual(['idle', 'idle']);
  expect([lines(/exit_process a/).length, lines(/^worker.*cleanup.* a$/).length]).toEqual([2, 2]);
  expect(master.stats()).toMatchObject([{ slot: 0, state: 'ready' }]);
  expect(
    await master.parallel(
      'evaluate',
      code((_, { team }) => team.gather(team.rank).join()),
    ),
  ).toEqual(range(3).map(() => '0,1,2'));
});

test('a worker with a call under way is not idle', async () => {
  const { master, event, noted, note } = await start({ workers: 2, minWorkers: 0, idleTimeout: 1 });
  const held = master.run('hold', 'held');
  await noted('held began');
  const { slot } = await master.run('whoami');
  expect(await event('worker-exit')).toMatchObject({ slot, reason: 'idle' });
  expect(master.stats()).toMatchObject([{ slot: 1 - slot, state: 'ready' }]);
  note('open');
  expect(await held).toBe('held');
});

test('a call that comes while the only worker retires goes to a new one', async () => {
  const faults = { 'worker gen1 exit_process a': 'gate' };
  const { master, noted, note, lines } = await start({ minWorkers: 0, idleTimeout: 0, config: { faults } });
  const first = await master.run('whoami');
  await noted('worker gen1 exit_process a');
  const second = master.run('whoami');
  note('open');
  expect((await second).threadId).not.toBe(first.threadId);
  await master.quit();
  expect(lines(/^worker.*cleanup.* a$/)).toHaveLength(2);
});

test('a lease outlives the idle worker that lent it', async () => {
  const { master, event } = await start({ minWorkers: 0, idleTimeout: 0 });
  const lease = await master.borrow('fill', { size: MiB, byte: 1 });
  await event('worker-exit');
  await master.run('fill', { size: MiB, byte: 2 });
  expect(lease.value.every((byte) => byte === 1)).toBe(true);
  lease.release();
});

test('maxQueue counts the workers that can still be started as free', async () => {
  const { master, note } = await start({ ...NEVER, workers: 2, maxQueue: 1 });
  const calls = range(3).map((i) => master.run('hold', i));
  expect(await rejection(master.run('echo'))).toMatchObject({ code: 'ERR_QUEUE_FULL' });
  note('open');
  expect(await Promise.all(calls)).toEqual(range(3));
});

test('a quit starts a worker for the calls that it has accepted', async () => {
  const { master } = await start(NEVER);
  expect(await Promise.all([master.run('echo', 'accepted'), master.quit()])).toEqual(['accepted', undefined]);
});

test('a reload starts one worker, so that a bad one fails', async () => {
  const { master, journal } = await start({ ...NEVER, workers: 3 });
  const faults = { 'worker gen2 init_process a': 'throw' };
  expect(await rejection(master.reload({ config: { journal, faults } }))).toMatchObject({
    code: 'ERR_WORKER_INIT',
  });
  await master.reload();
  expect(master.stats()).toMatchObject([{ generation: 3 }]);
});

test('a call is told if no worker can be started for it', async () => {
  const faults = { 'worker gen1 init_process a': 'throw' };
  const { master } = await prepare({ ...NEVER, config: { faults } }).start();
  expect(await rejection(master.run('echo'))).toMatchObject({
    ...coded('ERR_WORKER_INIT'),
    cause: expect.anything(),
  });
});

test('the heap of an idle worker is collected, though the program allocates nothing', async ({ skip }) => {
  skip(WASM, 'a heap in the one memory is never collected');
  async function main({ start }) {
    const master = await start({ minWorkers: 0, idleTimeout: 0 });
    const registry = new FinalizationRegistry(() => master.quit().then(() => console.log('collected')));
    const lease = await master.borrow('fill', { size: 2 ** 24, byte: 1 });
    (() => registry.register(lease.value.buffer))();
    lease.release();
    globalThis.kept = registry;
  }
  // V8 would otherwise collect by itself, after some seconds of quiet.
  expect(await runProgram(main, { flags: ['--no-memory-reducer'] })).toEqual(printing('collected'));
});

test('so is that of one that has retired, crashed or been reloaded, also without threads', async ({
  skip,
}) => {
  skip(WASM, 'a heap in the one memory is never collected');
  async function main({ start }) {
    const ENDS = [
      [{ maxTasksPerWorker: 1 }, () => {}],
      [{ maxTasksPerWorker: 1, threads: false }, () => {}],
      [{}, (master) => master.run('die', { how: 'process.exit' }).catch(() => {})],
      [{ workers: 2, minWorkers: 1 }, (master) => master.reload()],
    ];
    const registry = new FinalizationRegistry((master) => master.quit().then(() => console.log('collected')));
    globalThis.kept = registry;
    async function lose([options, end]) {
      const master = await start({ minWorkers: 0, idleTimeout: 50, ...options });
      const lease = await master.borrow('fill', { size: 2 ** 23, byte: 1 });
      registry.register(lease.value.buffer, master);
      await end(master);
      lease.release();
    }
    await Promise.all(ENDS.map(lose));
  }
  expect(await runProgram(main, { flags: ['--no-memory-reducer'] })).toEqual(
    printing(...Array(4).fill('collected')),
  );
});

test.each([
  ['a fixed size', { idleTimeout: 0 }],
  ['room to grow, until idleTimeout', { minWorkers: 0 }],
])("a dead worker's heap is kept for the next by a master with %s", async (_, options) => {
  const { master, evaluate } = await start(options);
  const mark = ({ pool }) => pool.array(Uint8Array, 2 ** 20).fill(7).byteOffset + 2 ** 19;
  const at = await evaluate(mark);
  await rejection(master.run('die', { how: 'process.exit' }));
  expect(await evaluate(({ pool }, _, at) => new Uint8Array(pool.heap.buffer)[at], at)).toBe(7);
});

test('it grows when calls wait long for a worker that has room, and works through them', async () => {
  const { evaluate, eventsOf } = await start({ workers: 2, minWorkers: 1, concurrency: 64 });
  const work = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  async function client() {
    while (eventsOf('worker-start').length < 2) await evaluate(work);
  }
  await Promise.all(range(20).map(client));
  expect(slotsOf(eventsOf('worker-start'))).toEqual([0, 1]);
});
