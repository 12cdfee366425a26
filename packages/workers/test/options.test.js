import { availableParallelism } from 'node:os';
import { defineModule } from 'cyclepool';
import { expect, test } from 'vitest';
import { coded, fixture, rejection, start } from './helpers.js';

test.each([
  [{ modules: undefined }, /modules/],
  [{ modules: [] }, /modules.length/],
  [{ modules: [{ name: 'inline' }] }, /URL or a path/],
  [{ modules: ['./missing.js'] }, /Cannot load module.*missing\.js/],
  [{ modules: [fixture('journal.js')] }, /default export of.*journal\.js/],
  [{ modules: [fixture('b.js'), fixture('b.js')] }, /both have a task "fromB"/],
  [{ workers: 0 }, /workers.*0/],
  [{ workers: 1.5 }, /workers.*1\.5/],
  [{ worker: 2 }, /"worker"/],
  [{ heapSize: 2 ** 32 }, /heapSize/],
  [{ maxQueue: -1 }, /maxQueue/],
  [{ concurrency: 0 }, /concurrency.*0/],
  [{ threads: 0 }, /threads/],
  [{ keepBuffers: 'yes' }, /keepBuffers/],
  [{ killTimeout: '1s' }, /killTimeout.*"1s"/],
  [{ startTimeout: 2 ** 31 }, /startTimeout/],
  [{ maxTasksPerWorker: 0 }, /maxTasksPerWorker/],
  [{ signals: 'yes' }, /signals/],
  [{ minWorkers: -1 }, /minWorkers.*-1/],
  [{ minWorkers: 3, workers: 2 }, /minWorkers.*3/],
  [{ idleTimeout: -1 }, /idleTimeout/],
  [{ abortTimeout: '1s' }, /abortTimeout/],
  [{ unref: 1 }, /unref/],
  [{ onEvent: 1 }, /onEvent/],
  [{ execArgv: '--inspect' }, /execArgv/],
  [{ env: 'X=1' }, /env/],
  [{ resourceLimits: null }, /resourceLimits/],
  [{ resourceLimits: { stackSizeMb: 0.5 } }, /stackSizeMb.*at least 3/],
])('startMaster refuses %o', async (options, message) => {
  expect(await rejection(start(options))).toMatchObject(coded('ERR_INVALID_ARGUMENT', message));
});

test('a config that cannot be cloned is refused, and so are bad reload options', async () => {
  expect(await rejection(start({ config: { fn() {} } }))).toMatchObject(coded('ERR_NOT_CLONEABLE', /config/));
  const { master } = await start();
  for (const options of [{ workers: -1 }, { heapSize: 1 }, null]) {
    expect(await rejection(master.reload(options))).toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  }
  expect(await master.run('whoami')).toMatchObject({ generation: 1 });
});

test.each([
  [undefined],
  [{}],
  [{ name: 'm', initProces() {} }],
  [{ name: 'm', exitProcess: 1 }],
  [{ name: 'm', tasks: { t: 1 } }],
])('defineModule refuses %o', (module) => {
  expect(() => defineModule(module)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
});

test('there is a worker for each core by default, and env and execArgv reach it', async () => {
  const { master, evaluate } = await start({
    workers: undefined,
    env: { ONLY: 'this' },
    execArgv: ['--no-deprecation'],
  });
  expect(master.stats()).toHaveLength(availableParallelism());
  expect(await evaluate(() => [{ ...process.env }, process.execArgv])).toEqual([
    { ONLY: 'this' },
    ['--no-deprecation'],
  ]);
});

test('workerData is cloned at the start, and reaches preloads and later threads', async () => {
  const workerData = { list: [1] };
  const preload = "import { workerData } from 'node:worker_threads'; globalThis.seen = workerData;";
  const { master, evaluate } = await start({
    workerData,
    execArgv: ['--import', `data:text/javascript,${preload}`],
  });
  workerData.list.push(2);
  await master.reload();
  expect(await evaluate(() => globalThis.seen)).toEqual({ list: [1] });
  expect(await rejection(start({ workerData: { fn() {} } }))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /workerData/),
  );
});

test('abortTimeout ends an aborted task that goes on, and does not hurry an exit', async () => {
  const { master, terminate, event, lines } = await start({
    abortTimeout: 1,
    killTimeout: Infinity,
    config: { cleanupTime: 30 },
  });
  expect(await terminate()).toMatchObject({ name: 'AbortError' });
  expect(await event('worker-exit')).toMatchObject({
    reason: 'terminated',
    error: { message: expect.stringMatching(/abortTimeout/) },
  });
  await event('worker-ready', 2);
  await master.quit();
  expect(lines(/^worker.* done /)).toHaveLength(2);
});
