import { expect, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { code, coded, collect, range, rejection, start } from './helpers.js';

const counter = () => new Int32Array(new SharedArrayBuffer(4));

test('it reaches the caller while a busy loop runs, by either path', async () => {
  const { evaluate } = await start();
  const heard = counter();
  const loop = ({ progress }, _, heard) => {
    for (let n = 1; n <= 20; n++) {
      progress({ n, load: new Uint8Array(n % 2 === 0 ? 100_000 : 1) });
      while (Atomics.load(heard, 0) < n);
    }
    return 'done';
  };
  expect(await evaluate(loop, heard, { onProgress: ({ n }) => Atomics.store(heard, 0, n) })).toBe('done');
});

test.each(['run', 'borrow', 'stream', 'throw'])(
  'all of it comes in order, as copies, before the end of a %s',
  async (how) => {
    const { master } = await start();
    const report = ({ pool, progress }, _, how) => {
      const view = pool.array(Int32Array, 1);
      for (; view[0] < 3000; view[0]++) progress(view);
      pool.addCleanup(() => progress([3000]));
      if (how === 'throw') throw new Error('planned');
      return how === 'stream' ? [].values() : 1;
    };
    const heard = [];
    const call = master[how === 'throw' ? 'run' : how]('evaluate', code(report, how), {
      onProgress: (view) => heard.push(view),
    });
    await (how === 'stream' ? collect(call) : how === 'throw' ? rejection(call) : call);
    expect(heard.map(([n]) => n)).toEqual(range(3001));
  },
);

test.each([
  [0, 1100],
  [10_000, 110],
  [1_000_000, 3],
])('a flood of %i bytes each waits for a master that is behind', async (size, bound) => {
  const { evaluate } = await start();
  const sent = counter();
  const total = bound * 20;
  const flood = ({ progress }, _, { sent, size, total }) => {
    const load = new Uint8Array(size);
    for (let n = 0; n < total; Atomics.store(sent, 0, ++n)) progress(load);
  };
  let heard = 0;
  let furthest = 0;
  const onProgress = () => {
    // Holds the master for as long as the worker gets on.
    for (let last = -1; heard % bound === 0 && last !== sent[0]; Atomics.wait(sent, 0, last, 5))
      last = sent[0];
    furthest = Math.max(furthest, sent[0] - heard++);
  };
  await evaluate(flood, { sent, size, total }, { onProgress });
  expect(heard).toBe(total);
  // One lot may wait in the ring while the listener gets the one before it.
  expect(furthest).toBeLessThanOrEqual(2 * bound);
});

test.each([
  () => {
    throw new Error('deaf');
  },
  () => Promise.reject(new Error('deaf')),
])('a listener that fails is reported once, and strands nothing (%#)', async (fail) => {
  const { master, eventsOf, event } = await start();
  const heard = [];
  const report = code(({ pool, progress }) => [1, 2, 3].map(progress) && pool.copy('a'));
  const lease = await master.borrow('evaluate', report, { onProgress: (n) => heard.push(n) && fail() });
  expect([heard, [...lease.value]]).toEqual([[1, 2, 3], [97]]);
  expect((await event('error')).error.message).toMatch(/onProgress of task "evaluate": deaf/);
  lease.release();
  await master.quit();
  expect([eventsOf('error').length, master.stats()]).toEqual([1, []]);
});

test('a listener may abort its call, and then hears no more', async () => {
  const { evaluate } = await start();
  const controller = new AbortController();
  const heard = [];
  const onProgress = (n) => heard.push(n) === 5 && controller.abort('enough');
  const endless = (task) => {
    for (let n = 0; !task.aborted; n++) task.progress(n);
  };
  expect(await rejection(evaluate(endless, 0, { signal: controller.signal, onProgress }))).toBe('enough');
  expect(heard).toEqual(range(5));
});

test('what was reported before a death arrives before the error', async () => {
  const { evaluate, journal } = await start();
  const heard = [];
  const die = ({ progress }, { note }) => [1, 2, 3].map(progress) && (note('dying') ?? process.exit(1));
  const call = rejection(evaluate(die, 0, { onProgress: (n) => heard.push(n) }));
  blockUntil(journal, 'dying');
  expect([(await call).code, heard]).toEqual(['ERR_WORKER_DIED', [1, 2, 3]]);
});

test("it goes nowhere without a listener or after the end, and never to another call's", async () => {
  const { master, evaluate } = await start();
  const heard = [];
  const onProgress = (value) => heard.push(value);
  await evaluate((task, { state }) => void (state.old = task), 0, { onProgress });
  await evaluate(({ progress }, { state }) => state.old.progress('late') ?? progress('own'), 0, {
    onProgress,
  });
  const report = code(({ progress }) => progress('unheard'));
  await Promise.all([
    master.run('evaluate', report),
    master.broadcast('evaluate', report),
    collect(master.map('evaluate', [report])),
  ]);
  expect(heard).toEqual(['own']);
});

test('a value that cannot be cloned throws in the task, and a listener must be a function', async () => {
  const { evaluate } = await start();
  const bad = ({ progress }) => progress(() => {});
  expect(await rejection(evaluate(bad, 0, { onProgress() {} }))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /progress of task "evaluate"/),
  );
  expect(await rejection(evaluate(bad, 0, { onProgress: 1 }))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /onProgress/),
  );
});
