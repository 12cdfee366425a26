// master.inspect(), and the diagnostics channel.

import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { EventEmitter, once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inspectHeap } from './fixtures/mode.js';
import { code, prepare, range, rejection, start } from './helpers.js';

function listen() {
  const messages = [];
  const changes = new EventEmitter();
  const listener = (message) => changes.emit('message', messages.push(message));
  const stop = () => unsubscribe('cyclepool', listener);
  subscribe('cyclepool', listener);
  onTestFinished(stop);
  const ofType = (type) => messages.filter((message) => message.type === type);
  const steps = (isWanted) =>
    ofType('step-start')
      .filter(isWanted)
      .map((step) => ({
        ...step,
        end: ofType('step-end').find(
          ({ stepId, workerId }) => stepId === step.stepId && workerId === step.workerId,
        ),
      }));
  const first = async (isWanted) => {
    while (!messages.some(isWanted)) await once(changes, 'message');
    return messages.find(isWanted);
  };
  return { messages, ofType, steps, first, stop };
}
const inWorker = ({ workerId }) => workerId !== undefined;
const short = ({ kind, name, number }) => (kind === 'load' ? kind : `${kind} ${number ?? name}`);

test('inspect gives what inspectHeap gives, for each worker that stats lists', async () => {
  const { master } = await start({ workers: 2 });
  const lease = await master.borrow(
    'evaluate',
    code(({ pool }) => pool.child({ name: 'kept' }).array(Uint8Array, 9000)),
  );
  await master.reload();
  const snapshots = master.inspect();
  const place = ({ slot, generation }) => ({ slot, generation });
  expect(snapshots.map(place)).toEqual(master.stats().map(place));
  expect(snapshots[0]).toEqual({
    slot: expect.any(Number),
    generation: 1,
    ...inspectHeap(lease.value.buffer),
  });
  expect(JSON.stringify(snapshots[0].pools)).toMatch(/"name":"kept".*"size":9000/);
  expect(snapshots.slice(1)).toMatchObject(
    [0, 1].map((slot) => ({ slot, generation: 2, pools: [{ name: 'cycle', cleanups: 2 }] })),
  );
  lease.release();
  await master.quit();
  expect(master.inspect()).toEqual([]);
});

describe.each([true, false])('with threads: %s', (threads) => {
  test('the channel has each event of onEvent, and each hook and cleanup in its order', async () => {
    const channel = listen();
    const { master, events } = await start({ threads, config: { cleanupTime: 5 } });
    await master.reload();
    await master.quit();
    const fields = ({ type, generation, slot, reason }) => ({ type, generation, slot, reason });
    const own = /^(step-|heap|activity)|-(draining|exiting)$/;
    expect(channel.messages.filter(({ type }) => !own.test(type)).map(fields)).toEqual(events.map(fields));
    expect(new Set(channel.messages.map(({ masterId }) => masterId)).size).toBe(1);
    expect(channel.ofType('generation-draining').map(({ reason }) => reason)).toEqual(['reload', 'quit']);

    const steps = channel.steps((step) => inWorker(step) && step.generation === 1);
    expect(steps.map(short).join()).toBe(
      'load,load,initProcess a,initProcess b,exitProcess a,exitProcess b,cleanup 2,cleanup 1',
    );
    const times = steps.flatMap(({ time, end }) => [time, end.time]);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    // Its timer of 5 ms may count from a little before it was set.
    expect(steps.at(-1).end.time - steps.at(-1).time).toBeGreaterThan(3);
    expect(steps.at(-1)).toMatchObject({
      pool: 'cycle',
      name: expect.stringMatching(/^async \(\) => \{ await step.*…$/),
    });
    expect(
      channel
        .steps((step) => !inWorker(step) && step.generation === 2)
        .map(short)
        .join(),
    ).toBe('load,load,initModule a,initModule b,exitMaster a,exitMaster b,cleanup 2,cleanup 1');
  });

  test('it shows a pool at each new block, however short its task', async () => {
    const channel = listen();
    const { master, evaluate } = await start({ threads });
    await evaluate(({ pool }) => {
      const child = pool.child({ name: 'filling', blockSize: 512 });
      for (let i = 0; i < 10; i++) child.alloc(400);
    });
    await master.quit();
    const seen = channel.ofType('heap').flatMap(({ pools }) => pools[1]?.children ?? []);
    expect(seen.map(({ blocks, current }) => `${blocks.length} ${current}`)).toEqual(
      expect.arrayContaining(['2 0', '3 0', '7 0', '8 1', '10 3']),
    );
  });
});

test('a traced hook or cleanup that fails is still reported, and the others run', async () => {
  const channel = listen();
  const faults = {
    'worker gen1 exit_process a': 'throw',
    'worker gen1 cleanup(from init_process) b': 'throw',
  };
  const { master, eventsOf } = await start({ config: { faults } });
  await master.quit();
  expect(
    channel
      .steps(inWorker)
      .slice(4)
      .map(({ end }) => end.failure),
  ).toEqual([
    'fault at worker gen1 exit_process a',
    undefined,
    'fault at worker gen1 cleanup(from init_process) b',
    undefined,
  ]);
  expect(eventsOf('error')).toHaveLength(2);
});

test.each([
  ['an uncaught error', () => new Promise(() => setImmediate(() => JSON.parse('{')))],
  ['process.exit', () => process.exit(3)],
])(
  "after %s it has the running task's cleanups, the exit, and a replacement with another id",
  async (_, die) => {
    const channel = listen();
    const { master, evaluate, event } = await start();
    await rejection(evaluate(`({ pool }) => { pool.addCleanup(function unlock() {}); return (${die})(); }`));
    await event('worker-ready', 2);
    await master.quit();
    const [dead, next] = channel.ofType('worker-start').map(({ workerId }) => workerId);
    expect(next).not.toBe(dead);
    const steps = channel.steps(({ workerId }) => workerId === dead).slice(4);
    expect(steps.map(short).join()).toBe('cleanup 1,exitProcess a,exitProcess b,cleanup 2,cleanup 1');
    expect(steps[0]).toMatchObject({ name: 'unlock', pool: 'evaluate' });
    expect(channel.ofType('worker-exiting').map(({ workerId, reason }) => [workerId, reason])).toEqual([
      [dead, 'crashed'],
      [next, 'quit'],
    ]);
    const [{ error }] = channel.ofType('worker-exit');
    expect(channel.ofType('worker-failed')).toMatchObject([{ workerId: dead, reason: 'crashed', error }]);
  },
);

test('samples say what a worker is running, and what it has done', async () => {
  const channel = listen();
  const { master, evaluate } = await start();
  await evaluate(() => {});
  const task = code(({ pool, signal }) => {
    pool.alloc(1e6);
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  });
  const call = rejection(master.run('evaluate', task));
  const sample = await channel.first(({ heapUsed }) => heapUsed > 1e6);
  expect(sample).toMatchObject({
    type: 'activity',
    slot: 0,
    generation: 1,
    running: ['evaluate'],
    tasks: 1,
    leases: 0,
  });
  await channel.first(({ busyTime }) => busyTime > sample.busyTime);
  await channel.first(({ pools }) => pools?.[1]?.large[0]?.size === 1e6);
  await Promise.all([master.stop(), call]);
  expect(channel.ofType('activity').at(-1)).toMatchObject({ running: [], tasks: 2, heapUsed: 0 });
});

test('of very many cleanups it tells the first and the last fifty, and all still run', async () => {
  const channel = listen();
  const { master, evaluate } = await start();
  const count = new Int32Array(new SharedArrayBuffer(4));
  await evaluate(({ cycle }, _, count) => {
    for (let i = 0; i < 5000; i++) cycle.pool.addCleanup(() => count[0]++);
  }, count);
  await master.quit();
  expect(count[0]).toBe(5000);
  const cleanups = channel.steps((step) => inWorker(step) && step.kind === 'cleanup');
  expect(cleanups.map(({ number }) => number)).toEqual(range(100).map((i) => (i < 50 ? 5002 : 100) - i));
  expect(cleanups.map(({ skipped }) => skipped)).toEqual(range(100).map((i) => (i === 50 ? 4902 : 0)));
});

test('pools that are nested too deeply for a message fail no task', async () => {
  listen();
  const { evaluate } = await start({ heapSize: 2 ** 25 });
  const nest = ({ pool }) => {
    let last = pool;
    for (let i = 0; i < 30_000; i++) last = last.child({ blockSize: 112 });
    return [last.alloc(32), last.alloc(32)].length;
  };
  expect(await evaluate(nest)).toBe(2);
});

test('a master is heard from the next reload after the subscription, and a failed start has an end', async () => {
  const { master } = await start();
  const channel = listen();
  await master.reload();
  await master.quit();
  expect(new Set(channel.messages.map(({ generation }) => generation))).toEqual(new Set([2, undefined]));

  await rejection(prepare({ config: { faults: { 'master gen1 init_module b': 'throw' } } }).start());
  expect(channel.ofType('error').map(({ error }) => error.cause.code)).toEqual(['E_FAULT']);
  const exits = channel.ofType('master-exit');
  expect(new Set(exits.map(({ masterId }) => masterId)).size).toBe(2);
  expect(channel.messages.at(-1)).toBe(exits[1]);
});
