// One set of lifecycle tests, with real threads and without.

import { describe, expect, test } from 'vitest';
import { code, coded, collect, fixture, prepare, range, rejection, start } from './helpers.js';

const hooks = (generation, side, what, order = 'ab') =>
  [...order].map((name) => `${side} gen${generation} ${what} ${name}`);
const boot = (n) => [...hooks(n, 'master', 'init_module'), ...hooks(n, 'worker', 'init_process')];
const workerCleanups = (n, order = 'ba') => hooks(n, 'worker', 'cleanup(from init_process)', order);
const workerExit = (n) => [...hooks(n, 'worker', 'exit_process'), ...workerCleanups(n)];
const masterCleanups = (n) => hooks(n, 'master', 'cleanup(from init_module)', 'ba');

describe.each([true, false])('with threads: %s', (threads) => {
  test('hooks, cleanups and events keep their order through a reload and a quit', async () => {
    const { master, lines, events } = await start({ threads });
    await master.reload();
    await master.quit();
    expect(lines()).toEqual([
      ...boot(1),
      ...boot(2),
      ...workerExit(1),
      ...masterCleanups(1),
      ...workerExit(2),
      ...hooks(2, 'master', 'exit_master'),
      ...masterCleanups(2),
    ]);
    const started = ['generation-start', 'worker-start', 'worker-ready', 'generation-ready'];
    expect(events.map(({ type, reason }) => reason ?? type)).toEqual([
      ...started,
      ...started,
      'reload',
      'generation-exit',
      'quit',
      'generation-exit',
      'master-exit',
    ]);
  });

  test.each([
    ['throw', {}],
    ['hang', { startTimeout: 2000 }],
  ])('a start that fails by a %s unwinds what began', async (fault, options) => {
    const rig = prepare({ threads, ...options, config: { faults: { 'worker gen1 init_process b': fault } } });
    expect(await rejection(rig.start())).toMatchObject(coded('ERR_WORKER_INIT', /initProcess of module "b"/));
    expect(rig.lines()).toEqual([...boot(1), ...workerCleanups(1), ...masterCleanups(1)]);
  });

  test('after a failed reload the old generation serves on, and a failing exit hook stops no other', async () => {
    const faults = { 'worker gen2 init_process a': 'throw', 'worker gen1 exit_process a': 'throw' };
    const { master, lines, eventsOf } = await start({ threads, config: { faults } });
    expect(await rejection(master.reload())).toMatchObject({
      code: 'ERR_WORKER_INIT',
      cause: { code: 'E_FAULT' },
    });
    expect(await master.run('whoami')).toMatchObject({ slot: 0, generation: 1 });
    await master.quit();
    expect(lines(/^worker gen1/).slice(2)).toEqual(workerExit(1));
    expect(eventsOf('error').map(({ error }) => error.cause.code)).toEqual(['E_FAULT']);
  });

  test('calls run one at a time, and quit finishes those that it accepted', async () => {
    const { master, lines, note, noted } = await start({ threads });
    const calls = ['x', 'y'].map((name) => master.run('hold', name));
    const quit = master.quit();
    expect(await rejection(master.run('echo'))).toMatchObject(coded('ERR_CLOSED'));
    await noted('x began');
    note('open');
    await quit;
    expect(await Promise.all(calls)).toEqual(['x', 'y']);
    expect(lines(/^[xy] /)).toEqual(['x began', 'x cleaned', 'y began', 'y cleaned']);
  });

  test('a timeout and a stop abort what runs, after its cleanups, and stop rejects what waits', async () => {
    const { master, lines, noted } = await start({ threads, concurrency: 2 });
    const calls = [master.run('hold', 'x')];
    expect(await rejection(master.run('hold', 'late', { timeout: 10 }))).toMatchObject(
      coded('ERR_TASK_TIMEOUT'),
    );
    calls.push(master.run('hold', 'y'), master.run('hold', 'z'));
    const errors = Promise.all(calls.map(rejection));
    await noted('y began');
    await master.stop();
    expect(await errors).toMatchObject(Array(3).fill(coded('ERR_CLOSED')));
    expect(lines(/^[xyz] /).sort()).toEqual(['x began', 'x cleaned', 'y began', 'y cleaned']);
  });

  test('a worker retires, and the next one takes over', async () => {
    const { master, lines, eventsOf } = await start({ threads, maxTasksPerWorker: 2 });
    expect(await Promise.all(range(3).map((n) => master.run('echo', n)))).toEqual(range(3));
    expect(eventsOf('worker-exit')).toMatchObject([{ reason: 'retired' }]);
    expect(lines(/^worker/).slice(2, 6)).toEqual(workerExit(1));
  });

  test('values are cloned, and what cannot be is refused', async () => {
    const { master, evaluate } = await start({ threads });
    const input = { list: [1], date: new Date(0), blob: new Blob(['a']), large: new Uint8Array(100_000) };
    const result = await evaluate((_, __, input) => input.list.push(2) && input, input);
    expect([input.list, result.list, result.date, await result.blob.text(), result.large.length]).toEqual([
      [1],
      [1, 2],
      input.date,
      'a',
      100_000,
    ]);
    for (const call of [() => master.run('echo', () => {}), () => evaluate(({ pool }) => pool)])
      expect(await rejection(call())).toMatchObject(coded('ERR_NOT_CLONEABLE'));
    expect(await collect(master.map('echo', range(3000)))).toEqual(range(3000));
  });

  test('run copies, and a lease outlives its worker and the master', async () => {
    const { master } = await start({ threads });
    const copy = await master.run('fill', { size: 3, byte: 1 });
    const lease = await master.borrow('fill', { size: 3, byte: 2 });
    await master.reload();
    await master.run('fill', { size: 3, byte: 3 });
    await master.quit();
    expect([[...copy], [...lease.value], lease.value.buffer instanceof SharedArrayBuffer]).toEqual([
      [1, 1, 1],
      [2, 2, 2],
      true,
    ]);
    expect(master.stats()).toMatchObject([{ generation: 1, state: 'exited', leases: 1 }]);
    lease.release();
    expect(master.stats()).toEqual([]);
  });

  test('streams and progress arrive whole, beyond what may be unread', async () => {
    const { master, lines } = await start({ threads });
    function* both({ progress, pool }, { note }) {
      pool.addCleanup(() => note('cleaned'));
      for (let n = 0; n < 5000; n++) progress(n);
      for (let n = 0; ; n++) yield n;
    }
    const [heard, read] = [[], []];
    for await (const n of master.stream('evaluate', code(both), { onProgress: (n) => heard.push(n) }))
      if (read.push(n) === 10_000) break;
    expect([heard, read, lines(/^cleaned/)]).toEqual([range(5000), range(10_000), ['cleaned']]);
  });

  test('the cycle says how many workers there are', async () => {
    const { master, evaluate } = await start({ threads, workers: 2 });
    const count = ({ cycle }) => cycle.workers;
    expect(await evaluate(count)).toBe(threads ? 2 : 1);
    await master.reload({ workers: 3 });
    expect(await master.broadcast('evaluate', code(count))).toEqual(threads ? [3, 3, 3] : [1]);
  });

  test.each([8, 100_000])(
    'each worker has its own %i bytes of config, and of what it inherits',
    async (size) => {
      const config = { table: new Uint8Array(size) };
      const { master } = await start({
        threads,
        modules: [fixture('table.js')],
        config,
        maxTasksPerWorker: 1,
      });
      for (const _ of range(2)) expect(await master.run('bump')).toEqual([0, 0]);
      expect(config.table[0]).toBe(0);
    },
  );
});
