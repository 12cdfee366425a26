// Programs that stub clocks, freeze intrinsics, add to Object.prototype, wrap streams or handle errors themselves.

import { describe, expect, test } from 'vitest';
import { coded, printing, rejection, runProgram, start } from './helpers.js';

/** Needs the clock, the timers, options, errors and the codec. */
async function tryAll({ start, code, defineStruct, require }, change) {
  if (change) new Function(`return ${change}`)()({ require });
  let onIdleExit;
  const onEvent = ({ reason }) => reason === 'idle' && onIdleExit?.();
  const master = await start({
    modules: ['hookless.js'],
    workers: 2,
    minWorkers: 1,
    idleTimeout: 5,
    onEvent,
  });
  const describe = (error) => `${error instanceof Error} ${error.code} ${typeof error.message}`;
  const readMissing = code((_, { readlinkSync }) => readlinkSync('missing'));
  const count = code((_, { team }) => team.reduce(100, Math.max, Math.max, 0, {}));
  console.log(JSON.stringify(await master.run('echo', { toString: 1, list: [{ constructor: 2 }] })));
  console.log(await master.run('evaluate', readMissing).catch(describe));
  console.log(await master.run('die', { how: 'process.exit' }).catch(describe));
  console.log((await master.map('echo', [1, 2]).toArray()).join());
  console.log(defineStruct('Point', { x: 'f64' }).create(master.createPool({ name: 'points' }), { x: 3 }).x);
  console.log(
    (await master.parallel('evaluate', count)).join(),
    (await master.broadcast('echo', 4, {})).join(),
  );
  while (master.stats().length > 1) await new Promise((resolve) => (onIdleExit = resolve));
  await master.reload();
  await master.quit();
}
const ALL_WELL = printing(
  '{"toString":1,"list":[{"constructor":2}]}',
  'true ENOENT string',
  'true ERR_WORKER_DIED string',
  '1,2',
  '3',
  '100,100 4,4',
);

const CHANGES = {
  'the clocks stand still': () => {
    performance.now = () => 1000;
    Date.now = () => 1000;
    process.hrtime = Object.assign(() => [1, 0], { bigint: () => 1n });
  },
  'the timers never fire': ({ require }) => {
    const timer = { ref: () => timer, unref: () => timer };
    for (const holder of [globalThis, require('node:timers')])
      for (const name of ['Timeout', 'Interval', 'Immediate'])
        Object.assign(holder, { [`set${name}`]: () => timer, [`clear${name}`]() {} });
    globalThis.queueMicrotask = () => {};
  },
  'Object.prototype has keys, even those of options': () => {
    for (const key of [
      'helper',
      'limit',
      'grain',
      'timeout',
      'maxQueue',
      'onProgress',
      'tasks',
      'initProcess',
      'debug',
      'x',
    ])
      Object.prototype[key] = () => {};
  },
};

describe.each(Object.entries(CHANGES))('a master works when %s', (_, change) => {
  test('since before the import', async () => {
    expect(await runProgram(tryAll, { before: change })).toEqual(ALL_WELL);
  });
  test('since after it', async () => {
    expect(await runProgram(tryAll, { input: String(change) })).toEqual(ALL_WELL);
  });
});

test('timeouts fire while the clocks stand still', async () => {
  async function main({ start }) {
    const master = await start({ abortTimeout: 5, onEvent() {} });
    for (let i = 0; i < 100; i++) await master.run('echo');
    await master.run('die', { how: 'busy loop' }, { timeout: 20 }).catch(({ code }) => console.log(code));
    await master.quit();
  }
  expect(await runProgram(main, { before: CHANGES['the clocks stand still'] })).toEqual(
    printing('ERR_TASK_TIMEOUT'),
  );
});

test('a master works under --frozen-intrinsics', async () => {
  expect(await runProgram(tryAll, { flags: ['--frozen-intrinsics', '--no-warnings'] })).toEqual(ALL_WELL);
});

test("a wrapper of the master's stdout that returns nothing holds up no call", async () => {
  async function main({ start, code }) {
    const write = process.stdout.write.bind(process.stdout);
    process.stdout.write = (text) => void write(String(text).toUpperCase());
    const master = await start();
    for (const word of ['one', 'two', 'three'])
      await master.run(
        'evaluate',
        code((_, __, word) => console.log(word), word),
      );
    await master.quit();
  }
  expect(await runProgram(main)).toEqual(printing('ONE', 'TWO', 'THREE'));
});

test('a worker whose process.exit and timers are stubbed still streams and ends', async () => {
  const { master, evaluate, event } = await start({ killTimeout: Infinity });
  await evaluate(() => {
    process.exit = () => {};
    performance.now = () => 0;
    globalThis.setImmediate = () => {};
  });
  const source = 'function* () { for (let i = 0; i < 10000; i++) yield i; }';
  expect(await master.stream('evaluate', { source }).toArray()).toHaveLength(10_000);
  await master.quit();
  expect(await event('worker-exit')).toMatchObject({ reason: 'quit' });
});

describe("a worker's own policy", () => {
  const stray = (_, { afterTurns }, [how, event]) => {
    if (event) process.on(event, () => {});
    if (how === 'rejection') void Promise.reject(new Error('stray'));
    else setImmediate(() => JSON.parse('stray'));
    return new Promise((resolve) => afterTurns(() => resolve('lived')));
  };

  test.each([
    ['rejection', 'unhandledRejection', []],
    ['rejection', 'uncaughtException', []],
    ['exception', 'uncaughtException', []],
    ['rejection', undefined, ['--unhandled-rejections=none']],
  ])('lets it outlive a stray %s, with a listener for %s and the flags %j', async (how, event, execArgv) => {
    const { evaluate } = await start({ execArgv });
    expect(await evaluate(stray, [how, event])).toBe('lived');
  });

  test.each([
    ['exception', 'unhandledRejection', []],
    ['exception', 'uncaughtExceptionMonitor', []],
    ['rejection', 'unhandledRejection', ['--unhandled-rejections=strict']],
  ])(
    'lets it die of a stray %s after its cleanups, with a listener for %s and the flags %j',
    async (how, event, execArgv) => {
      const { master, evaluate, lines } = await start({ execArgv });
      await evaluate((_, __, event) => void process.on(event, () => {}), event);
      const died = await rejection(
        master.run('die', { how: how === 'rejection' ? 'unhandled rejection' : 'uncaught exception' }),
      );
      expect(died).toMatchObject({ ...coded('ERR_WORKER_DIED'), cause: { code: 'E_BANG' } });
      expect(lines(/^worker.*cleanup/)).toHaveLength(2);
    },
  );
});
