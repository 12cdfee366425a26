import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { code, coded, range, rejection, start } from './helpers.js';

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

test('aborting running and queued calls, in any order, strands no other call', async () => {
  const { master, noted, eventsOf } = await start({ workers: 2 });
  for (const [round, order] of permutations(range(4)).entries()) {
    const controllers = range(4).map(() => new AbortController());
    const held = controllers.map(({ signal }, i) =>
      rejection(master.run('hold', `${round}.${i}`, { signal })),
    );
    const others = range(3).map((i) => master.run('echo', i));
    if (round % 2 === 0) await noted(`${round}.0 began`);
    for (const i of order) {
      controllers[i].abort(`reason ${i}`);
      if (round % 3 === 0) await held[i];
    }
    expect(await Promise.all([...held, ...others])).toEqual([
      ...range(4).map((i) => `reason ${i}`),
      ...range(3),
    ]);
  }
  expect(eventsOf('worker-exit')).toEqual([]);
});

test('an aborted call settles only once its task has stopped touching the input', async () => {
  const { master, evaluate, noted, note } = await start();
  const input = master.createPool().array(Int32Array, 1);
  const controller = new AbortController();
  const task = (context, { note, blockUntil }, view) => {
    note('spinning');
    while (!context.aborted);
    note('saw it');
    blockUntil('go on');
    view[0] = 1;
  };
  const call = rejection(evaluate(task, input, { signal: controller.signal })).then((reason) => [
    reason,
    input[0],
  ]);
  await noted('spinning');
  controller.abort('enough');
  await noted('saw it');
  await new Promise(setImmediate);
  note('go on');
  expect(await call).toEqual(['enough', 1]);
});

test('task.signal carries the reason, and an aborted borrow keeps no memory', async () => {
  const { master, noted, lines } = await start();
  const { used } = master.stats()[0].heap;
  const controller = new AbortController();
  const task = async ({ signal, pool }, { note }) => {
    note('waiting');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    note(`reason ${signal.reason.code}`);
    return pool.array(Uint8Array, 10_000);
  };
  const call = rejection(master.borrow('evaluate', code(task), { signal: controller.signal }));
  await noted('waiting');
  const reason = Object.assign(new Error('no'), { code: 'E_MINE' });
  controller.abort(reason);
  expect(await call).toBe(reason);
  await master.run('echo');
  expect([lines(/^reason/), master.stats()[0]]).toMatchObject([
    ['reason E_MINE'],
    { leases: 0, heap: { used } },
  ]);
});

test('a signal that has fired runs nothing', async () => {
  const { master } = await start();
  expect(await rejection(master.run('echo', 1, { signal: AbortSignal.abort('early') }))).toBe('early');
  await master.run('echo');
  expect(master.stats()).toMatchObject([{ tasks: 1 }]);
});

test('many calls share one listener, and remove it', async () => {
  const { master } = await start();
  const { signal } = new AbortController();
  const calls = range(100).map((i) => master.run('echo', i, { signal, timeout: 60_000 }));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  expect(await Promise.all(calls)).toEqual(range(100));
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a timeout ends running and queued calls, and spares a worker that cooperates', async () => {
  const { master, lines, eventsOf } = await start();
  const running = rejection(master.run('hold', 'running', { timeout: 200 }));
  const queued = rejection(master.run('hold', 'queued', { timeout: 1 }));
  expect(await Promise.all([running, queued])).toMatchObject([
    coded('ERR_TASK_TIMEOUT', /200 ms/),
    coded('ERR_TASK_TIMEOUT', /1 ms/),
  ]);
  expect([lines(/queued/), await master.run('echo', 1), eventsOf('worker-exit')]).toEqual([[], 1, []]);
});

test.each([0, 2])('maxQueue %i counts the calls that wait', async (maxQueue) => {
  const { master, note } = await start({ maxQueue });
  const { signal } = new AbortController();
  const accepted = range(maxQueue + 1).map((i) => master.run('hold', i));
  expect(await rejection(master.run('echo', 1, { signal }))).toMatchObject(
    coded('ERR_QUEUE_FULL', new RegExp(`maxQueue is ${maxQueue}`)),
  );
  note('open');
  expect(await Promise.all(accepted)).toEqual(range(maxQueue + 1));
  expect([await master.run('echo', 1), getEventListeners(signal, 'abort')]).toEqual([1, []]);
});

test('quit finishes accepted calls and refuses new ones', async () => {
  const { master, note, noted } = await start();
  const accepted = [
    master.run('hold', 'running'),
    master.run('echo', 'queued'),
    master.broadcast('echo', 'all'),
  ];
  await noted('running began');
  const quitting = master.quit();
  for (const call of [
    master.run('echo'),
    master.borrow('echo'),
    master.broadcast('echo'),
    master.reload(),
    master.map('echo', [1]).next(),
  ].map(rejection)) {
    expect(await call).toMatchObject({ code: 'ERR_CLOSED' });
  }
  expect(() => master.createPool()).toThrow(/quit/);
  note('open');
  await Promise.all([quitting, master.quit()]);
  expect([await Promise.all(accepted), master.stats()]).toEqual([['running', 'queued', ['all']], []]);
});

test.each([
  ['stop', {}, (master) => master.stop()],
  ['stop after quit', {}, (master) => Promise.all([master.quit(), master.stop()])],
  ['quit past shutdownTimeout', { shutdownTimeout: 20 }, (master) => master.quit()],
  ['reload past shutdownTimeout', { shutdownTimeout: 20 }, (master) => master.reload()],
])('%s rejects queued calls and aborts running ones', async (_, options, end) => {
  const { master, noted, lines } = await start(options);
  const calls = [
    master.run('hold', 'running'),
    master.run('hold', 'queued'),
    master.broadcast('hold', 'all'),
  ].map(rejection);
  await Promise.all([noted('running began'), noted('all began')]);
  await end(master);
  expect(await Promise.all(calls)).toMatchObject(Array(3).fill({ code: 'ERR_CLOSED' }));
  expect(lines(/cleaned|queued|gen1 exit_process a/).sort()).toEqual([
    'all cleaned',
    'running cleaned',
    'worker gen1 exit_process a',
  ]);
});

test('timers in an idle worker keep firing', async () => {
  const { evaluate, noted, lines } = await start();
  await evaluate((_, { note }) => void setInterval(() => note('tick'), 10));
  await noted('tick', 5);
  expect(lines(/tick/).length).toBeGreaterThanOrEqual(5);
});

test('a broadcast under load reaches each worker once, ahead of the queue', async () => {
  const { master, note, lines } = await start({ workers: 3 });
  const load = [
    ...range(3).map((i) => master.run('hold', i)),
    ...range(500).map((i) => master.run('echo', i)),
  ];
  const task = code(({ cycle }, { note }) => note(`reached ${cycle.worker}`) ?? cycle.worker);
  expect(await master.broadcast('evaluate', task)).toEqual([0, 1, 2]);
  note('open');
  expect(await master.broadcast('evaluate', task)).toEqual([0, 1, 2]);
  await Promise.all(load);
  expect(lines(/reached/).sort()).toEqual([0, 0, 1, 1, 2, 2].map((slot) => `reached ${slot}`));
});

test('a broadcast that fails on one worker waits for the others', async () => {
  const { master, lines } = await start({ workers: 2 });
  const task = async ({ cycle }, { note }) => {
    if (cycle.worker === 0) throw new Error('first');
    await new Promise((resolve) => setTimeout(resolve, 50));
    note('second done');
  };
  expect(await rejection(master.broadcast('evaluate', code(task)))).toMatchObject({ message: 'first' });
  expect(lines(/second/)).toHaveLength(1);
});

test('task.signal never fires between two lines of a task, unless it has seen task.aborted', async () => {
  const { evaluate, noted, note, lines } = await start();
  const controller = new AbortController();
  const task = (context, { note, blockUntil }) => {
    note('checked');
    blockUntil('aborted');
    note(`saw ${[context.signal.aborted, context.aborted, context.signal.aborted]}`);
  };
  const call = rejection(evaluate(task, undefined, { signal: controller.signal }));
  await noted('checked');
  controller.abort();
  note('aborted');
  await call;
  expect(lines(/saw/)).toEqual(['saw false,true,true']);
});
