// One group of tests for each way that a worker can end.

import { existsSync, fstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspectHeap } from './fixtures/mode.js';
import { coded, fixture, MiB, prepare, rejection, start, tempFolder } from './helpers.js';

const EXIT_LINES = /^worker gen1 (exit|cleanup)|^task cleanup/;
const line = (what) => `worker gen1 ${what}`;
const hooks = ['exit_process a', 'exit_process b'].map(line);
const called = ['cleanup(from init_process) b', 'cleanup(from init_process) a'].map(line);
const awaited = called.flatMap((text) => [text, text.replace(/ (\w)$/, ' done $1')]);
const config = { cleanupTime: 50 };

describe('exitProcess and all cleanups are awaited, exactly once', () => {
  test.each(['quit', 'stop', 'reload'])('on %s', async (how) => {
    const { master, lines, eventsOf, evaluate } = await start({ config });
    const buffer = await evaluate(({ cycle }) => cycle.pool.heap.buffer);
    await master[how]();
    expect(lines(EXIT_LINES)).toEqual([...hooks, ...awaited]);
    expect(eventsOf('worker-exit')).toMatchObject([{ reason: how }]);
    expect(inspectHeap(buffer)).toMatchObject({ stats: { used: 0 }, pools: [] });
  });

  test('on retirement', async () => {
    const { master, lines, event } = await start({ config, maxTasksPerWorker: 1 });
    await master.run('echo');
    expect(await event('worker-exit')).toMatchObject({ reason: 'retired' });
    expect(lines(EXIT_LINES)).toEqual([...hooks, ...awaited]);
  });

  test.each(['uncaught exception', 'unhandled rejection'])('on an %s', async (how) => {
    const { master, lines } = await start({ config });
    const error = await rejection(master.run('die', { how }));
    expect(error).toMatchObject({
      ...coded('ERR_WORKER_DIED', /worker 0 of generation 1.*bang/),
      cause: { code: 'E_BANG' },
    });
    expect(lines(EXIT_LINES)).toEqual(['task cleanup', ...hooks, ...awaited]);
  });

  test('though hooks and cleanups throw', async () => {
    const faults = Object.fromEntries(
      [hooks[0], called[0], 'master gen1 exit_master a'].map((text) => [text, 'throw']),
    );
    const { master, lines, eventsOf } = await start({ config: { faults } });
    await master.quit();
    expect(lines(EXIT_LINES)).toEqual([...hooks, ...called]);
    expect(lines(/^master.*(exit|cleanup)/)).toHaveLength(4);
    expect(eventsOf('error').map(({ error }) => error.message)).toEqual([
      expect.stringMatching(/exitProcess of module "a", in worker 0.*fault/),
      expect.stringMatching(/cleanups of its cycle pool.*fault/),
      expect.stringMatching(/exitMaster of module "a".*fault/),
    ]);
  });
});

test('a failed initProcess runs the cleanups registered so far, and no exitProcess', async () => {
  const { start, lines } = prepare({ config: { ...config, faults: { [line('init_process a')]: 'throw' } } });
  const error = await rejection(start());
  expect(error).toMatchObject({
    ...coded('ERR_WORKER_INIT', /worker 0.*module "a".*fault/),
    cause: { code: 'E_FAULT' },
  });
  expect(lines(EXIT_LINES)).toEqual(awaited.slice(2));
});

describe('process.exit calls hooks and cleanups, and awaits none', () => {
  test('in a task', async () => {
    const { master, lines } = await start({ config });
    expect(await rejection(master.run('die', { how: 'process.exit' }))).toMatchObject(
      coded('ERR_WORKER_DIED', /code 3/),
    );
    expect(lines(EXIT_LINES)).toEqual(['task cleanup', ...hooks, ...called]);
  });

  test.each([hooks[0], called[0]])('in "%s", none runs twice', async (where) => {
    const { master, lines, eventsOf } = await start({ config: { ...config, faults: { [where]: 'exit' } } });
    await master.quit();
    expect(lines(EXIT_LINES)).toEqual([...hooks, ...called]);
    expect(eventsOf('error')).toMatchObject([{ error: coded('ERR_WORKER_DIED', /code 3/) }]);
  });
});

describe('a killed worker runs nothing, and the master deletes its files', () => {
  test('on termination, after a busy loop ignored its timeout', async () => {
    const path = join(tempFolder(), 'temp');
    const { master, lines, evaluate, eventsOf } = await start({ killTimeout: 200 });
    const fd = await evaluate((_, { openSync }, file) => openSync(file, 'w'), `${path}-kept`);
    const { ino } = fstatSync(fd);
    const call = rejection(master.run('die', { how: 'busy loop', path }, { timeout: 1000 }));
    expect(await call).toMatchObject(coded('ERR_TASK_TIMEOUT', /"die".*1000 ms/));
    expect([lines(/dying/), lines(EXIT_LINES), existsSync(path)]).toEqual([['dying'], [], false]);
    expect(eventsOf('worker-exit')).toMatchObject([
      { reason: 'terminated', error: coded('ERR_WORKER_DIED', /"die".*killTimeout/) },
    ]);
    expect(() => expect(fstatSync(fd).ino).toBe(ino)).toThrow();
    expect(await master.run('echo', 1)).toBe(1);
  });

  test('on JavaScript heap exhaustion', async () => {
    const path = join(tempFolder(), 'temp');
    const { master, lines } = await start({
      resourceLimits: { maxOldGenerationSizeMb: 32 },
    });
    const error = await rejection(master.run('die', { how: 'heap exhaustion', path }));
    expect(error).toMatchObject({ code: 'ERR_WORKER_DIED', cause: { code: 'ERR_WORKER_OUT_OF_MEMORY' } });
    expect([lines(EXIT_LINES), existsSync(path)]).toEqual([[], false]);
  });

  test('but never by a damaged, cancelled or outdated record', async () => {
    const folder = tempFolder();
    const file = (name) => join(folder, name);
    writeFileSync(file('precious'), 'keep');
    const { evaluate, terminate, eventsOf } = await start({ killTimeout: 200 });
    await evaluate(({ cycle }, { deleteFileOnCleanup, openSync }, prefix) => {
      const register = (name) => deleteFileOnCleanup(cycle.pool, openSync(prefix + name, 'w'), prefix + name);
      const [, damaged, cancelled] = ['oldest', 'temp-one', 'cancelled', 'replaced', 'newest'].map(register);
      cancelled.cancel();
      const bytes = Buffer.from(cycle.pool.heap.buffer);
      bytes.write('precious', bytes.indexOf('temp-one', damaged.data));
    }, `${folder}/`);
    writeFileSync(file('other'), 'keep');
    renameSync(file('other'), file('replaced'));
    await terminate();
    expect(['oldest', 'newest', 'cancelled'].map((name) => existsSync(file(name)))).toEqual([
      false,
      false,
      true,
    ]);
    expect(['precious', 'replaced'].map((name) => readFileSync(file(name), 'utf8'))).toEqual([
      'keep',
      'keep',
    ]);
    expect(eventsOf('error')).toMatchObject([
      { error: { cause: coded('ERR_CORRUPTION', /file stays/) } },
      { error: coded('ERR_WORKER_DIED', /terminated/) },
    ]);
  });
});

describe.each(['hang', 'spin'])(
  'a hook that never returns (%s) ends at its timeout, and is named',
  (fault) => {
    test('exitProcess', async () => {
      const { master, eventsOf, lines } = await start({
        killTimeout: 1000,
        config: { faults: { [hooks[1]]: fault } },
      });
      await master.quit();
      const message = /worker 0 of generation 1.*exitProcess of module "b".*killTimeout of 1000/;
      expect(eventsOf('error')).toMatchObject([{ slot: 0, error: coded('ERR_WORKER_DIED', message) }]);
      expect(lines(/exit_master/)).toHaveLength(2);
    });

    test('initProcess', async () => {
      const { start, lines } = prepare({
        startTimeout: 2500,
        config: { faults: { [line('init_process b')]: fault } },
      });
      const message = /worker 0 of generation 1.*initProcess of module "b".*startTimeout of 2500/;
      expect(await rejection(start())).toMatchObject(coded('ERR_WORKER_INIT', message));
      expect(lines(EXIT_LINES)).toEqual(fault === 'hang' ? called : []);
    });
  },
);

describe('retirement', () => {
  test('by task count loses no call, and holds for batches too', async () => {
    const { master } = await start({ maxTasksPerWorker: 5, workers: 2 });
    const results = await Promise.all(Array.from({ length: 12 }, () => master.run('whoami')));
    for await (const result of master.map('whoami', Array(18))) results.push(result);
    const counts = new Map();
    for (const { threadId } of results) counts.set(threadId, (counts.get(threadId) ?? 0) + 1);
    expect([results.length, Math.max(...counts.values())]).toEqual([30, 5]);
  });

  test.each([
    ['the arena', ({ cycle }) => void cycle.pool.alloc(80 * 2 ** 20)],
    ['the JavaScript heap', (_, { state }) => void Object.assign(state, { hoard: new Array(1e7).fill(0.5) })],
    ['Buffers', (_, { state }) => void Object.assign(state, { hoard: Buffer.alloc(80 * 2 ** 20) })],
  ])('by memory counts %s', async (_, hoard) => {
    const { master, evaluate, eventsOf } = await start({ maxWorkerMemory: 64 * MiB, heapSize: 128 * MiB });
    const [first, second] = [await master.run('whoami'), await master.run('whoami')];
    await evaluate(hoard);
    expect(
      [second.threadId, (await master.run('whoami')).threadId].map((id) => id === first.threadId),
    ).toEqual([true, false]);
    expect(eventsOf('worker-exit')).toMatchObject([{ reason: 'retired' }]);
  });

  test('by memory counts neither the Buffers of initProcess, nor shared memory that was posted', async () => {
    const { master, evaluate } = await start({
      modules: ['a.js', 'settler.js'].map(fixture),
      maxWorkerMemory: 64 * MiB,
      config: { kept: 80 * MiB },
    });
    const first = await master.run('whoami');
    await evaluate(
      (_, { state }, shared) => void Object.assign(state, { shared }),
      new SharedArrayBuffer(80 * MiB),
    );
    expect(await master.run('whoami')).toEqual(first);
  });
});
