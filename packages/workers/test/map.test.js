import { getEventListeners } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { code, coded, collect, MiB, range, rejection, start } from './helpers.js';

function endless(make = (i) => i) {
  const source = { pulled: 0, closed: false };
  source.items = (function* () {
    try {
      for (;;) yield make(source.pulled++);
    } finally {
      source.closed = true;
    }
  })();
  return source;
}

test('yields in order, from arrays and async sources, however long items take', async () => {
  const { master } = await start({ workers: 3, maxQueue: 0 });
  expect(await collect(master.map('echo', range(50_000)))).toEqual(range(50_000));
  expect(await collect(master.map('echo', []))).toEqual([]);
  const task = (_, __, i) => (i % 500 === 499 ? new Promise((resolve) => setTimeout(resolve, 15, i)) : i);
  const source = async function* () {
    for (const i of range(3000))
      yield code(task, i % 700 === 0 ? await new Promise((resolve) => setImmediate(resolve, i)) : i);
  };
  expect(await collect(master.map('evaluate', source()))).toEqual(range(3000));
});

test('gives each item a fresh pool, and runs its cleanups before the next', async () => {
  const { master } = await start();
  const task = ({ pool }, { state }) => {
    const seen = [pool.inspect().blocks[0].used, state.open ?? false];
    state.open = true;
    pool.addCleanup(async () => Object.assign(state, { open: false }), 100);
    return seen;
  };
  expect(await collect(master.map('evaluate', Array(2000).fill(code(task))))).toEqual(
    Array(2000).fill([80, false]),
  );
});

test('batching never shows: reused inputs, results and scratch memory keep their values', async () => {
  const { master } = await start();
  const task = ({ cycle }, { state }, i) => {
    state.result ??= { scratch: cycle.pool.array(Int32Array, 1), own: new Int32Array(1) };
    state.result.scratch[0] = state.result.own[0] = state.result.i = i;
    return state.result;
  };
  const source = function* () {
    for (const input = code(task, 0); input.input < 2000; input.input++) yield input;
  };
  const results = await collect(master.map('evaluate', source()));
  expect(results.map(({ scratch, own, i }) => [scratch[0], own[0], i])).toEqual(
    range(2000).map((i) => [i, i, i]),
  );
});

test('reads an endless source only a little ahead, and stops when the loop breaks', async () => {
  const { master } = await start({ workers: 2 });
  const source = endless();
  const results = master.map('echo', source.items);
  expect(source.pulled).toBe(0);
  let ahead = 0;
  for await (const i of results) {
    ahead = Math.max(ahead, source.pulled - i);
    if (i === 100_000) break;
  }
  expect(ahead).toBeLessThanOrEqual(9 * 1024);
  const tasks = () => master.stats().reduce((sum, worker) => sum + worker.tasks, 0);
  const atBreak = tasks();
  await master.broadcast('echo');
  expect([source.closed, tasks()]).toEqual([true, atBreak + 2]);
});

test('holds few results when they turn large', async () => {
  const { master } = await start();
  const source = endless((i) => ({ size: i < 20_000 ? 1 : 2 * MiB, byte: i }));
  let taken = 0;
  for await (const view of master.map('fill', source.items)) {
    expect(view[0]).toBe(taken++ % 256);
    if (taken === 20_020) break;
  }
  expect(master.stats()[0].tasks).toBeLessThan(20_040);
});

test('a break aborts the running items, and waits for them', async () => {
  const { master, lines } = await start({ workers: 2 });
  const task = async ({ signal }, { note, noted }, i) => {
    if (i === 0) return noted('began');
    note('began');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    note('ended');
  };
  for await (const _ of master.map(
    'evaluate',
    range(50).map((i) => code(task, i)),
  ))
    break;
  expect(lines(/ended/).length).toBe(lines(/began/).length);
  expect(lines(/ended/).length).toBeLessThanOrEqual(2);
});

test('a source that waits holds back no result, and no break', async () => {
  const { master } = await start();
  const source = async function* () {
    yield* range(3001);
    await new Promise(() => {});
  };
  let last;
  for await (last of master.map('echo', source())) if (last === 3000) break;
  expect(last).toBe(3000);
});

test.each([
  ['a task', code(() => JSON.parse('{')), { name: 'SyntaxError' }],
  ['a result', code(() => Symbol()), coded('ERR_NOT_CLONEABLE', /result/)],
  ['an input', { fn() {} }, coded('ERR_NOT_CLONEABLE', /input/)],
  ['the source', undefined, { message: 'source' }],
])('a failure of %s comes after the results before it', async (_, bad, expected) => {
  const { master } = await start({ workers: 2 });
  const source = endless((i) => {
    if (i === 1234 && bad === undefined) throw new Error('source');
    return i === 1234 ? bad : code((_, __, n) => n, i);
  });
  const results = [];
  expect(await rejection(collect(master.map('evaluate', source.items), results))).toMatchObject(expected);
  expect([results, source.closed]).toEqual([range(1234), true]);
});

test('ends with the reason of its signal, even while it waits for the source', async () => {
  const { master } = await start();
  const controller = new AbortController();
  const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const loops = [stalled, ['a', 'b']].map((inputs) =>
    rejection(collect(master.map('hold', inputs, { signal: controller.signal }))),
  );
  controller.abort('enough');
  expect(await Promise.all(loops)).toEqual(['enough', 'enough']);
});

test('goes on across a reload, and ends with a quit or a death', async () => {
  const { master } = await start();
  const died = await rejection(collect(master.map('die', [{ how: 'process.exit' }])));
  expect(died).toMatchObject({ code: 'ERR_WORKER_DIED' });
  const reloading = master.reload();
  const loop = async () => {
    for await (const { generation } of master.map('whoami', endless().items))
      if (generation === 2) master.quit();
  };
  expect(await rejection(loop())).toMatchObject({ code: 'ERR_CLOSED' });
  await reloading;
});

test('refuses bad arguments at once', async () => {
  const { master } = await start();
  for (const args of [
    ['echo', 5],
    [1, []],
    ['echo', [], { timeout: 1 }],
  ]) {
    expect(() => master.map(...args)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
  }
});

test.each([
  ['process.exit', () => process.exit(1)],
  ['a crash', () => new Promise(() => setImmediate(() => JSON.parse('{')))],
  [
    'a full JavaScript heap',
    () => {
      for (let link; ; ) link = { link };
    },
  ],
])('the results before %s are not lost', async (_, die) => {
  const { master } = await start({ workers: 2, resourceLimits: { maxOldGenerationSizeMb: 32 } });
  // Some of them are too large for a ring.
  const live = (_, __, i) => (i % 1000 === 999 ? new Int32Array(20_000).fill(i) : [i]);
  const results = [];
  const inputs = range(4000).map((i) => code(i === 3010 ? die : live, i));
  expect(await rejection(collect(master.map('evaluate', inputs), results))).toMatchObject({
    code: 'ERR_WORKER_DIED',
  });
  expect(results.map(([i]) => i)).toEqual(range(3010));
});

test('loops and calls share one listener on their signal, and remove it', async () => {
  const { master, note } = await start();
  const { signal } = new AbortController();
  const work = [
    master.run('hold', 0, { signal }),
    ...range(12).map(() => collect(master.map('echo', [1], { signal }))),
  ];
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  note('open');
  await Promise.all(work);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('requests that overlap are answered in turn, and none gives a result after an abort or a return', async () => {
  const { master } = await start();
  const results = master.map('echo', range(5000));
  const steps = await Promise.all([
    ...range(3000).map(() => results.next()),
    results.return('end'),
    results.next(),
  ]);
  expect(steps).toEqual([
    ...range(3000).map((value) => ({ value, done: false })),
    { value: 'end', done: true },
    { value: undefined, done: true },
  ]);

  const controller = new AbortController();
  let last;
  const loop = async () => {
    for await (last of master.map('echo', range(5000), { signal: controller.signal }))
      if (last === 3000) controller.abort('enough');
  };
  expect([await rejection(loop()), last]).toEqual(['enough', 3000]);
});

test.each([
  ['a source', 0, false],
  ['a source', 2, false],
  ['an async source', 0, true],
  ['an async source', 2, true],
])('sends nothing more once %s has fired the signal, at input %i', async (_, at, isAsync) => {
  const { master, lines } = await start();
  const controller = new AbortController();
  function* inputs() {
    for (let i = 0; ; i++) {
      if (i === at) controller.abort('enough');
      yield code((_, { note }, line) => note(line), i < at ? 'early' : 'late');
    }
  }
  async function* asyncInputs() {
    yield* inputs();
  }
  const results = master.map('evaluate', isAsync ? asyncInputs() : inputs(), { signal: controller.signal });
  expect(await rejection(collect(results))).toBe('enough');
  await master.quit();
  expect(lines(/^late/)).toEqual([]);
});

test('sends nothing once a getter of an input has fired the signal', async () => {
  const { master } = await start();
  const controller = new AbortController();
  const input = {
    get value() {
      return controller.abort('enough');
    },
  };
  expect(await rejection(master.map('echo', [input], { signal: controller.signal }).next())).toBe('enough');
  await master.quit();
  expect(master.metrics()).toMatchObject({ completed: 0, runTime: { count: 0 } });
});

/** Endless sources that fail when they are closed, in each way that one can. */
const UNCLOSABLE = Object.entries({
  'a generator': function* (next, close) {
    try {
      for (;;) yield next();
    } finally {
      close();
    }
  },
  'an async generator': async function* (next, close) {
    try {
      for (;;) yield next();
    } finally {
      close();
    }
  },
  'an async iterator whose return throws at once': (next, close) => ({
    [Symbol.asyncIterator]: () => ({ next: async () => ({ value: next() }), return: close }),
  }),
});

describe.each(UNCLOSABLE)('if %s cannot be closed', (_, makeSource) => {
  const CLOSING = new Error('closing');
  const fine = code(() => 'fine');

  /** A map whose first result has been read. All further inputs are `later`. */
  async function begin(later, options) {
    const { master } = await start();
    const inputs = [fine];
    const close = vi.fn(() => {
      throw CLOSING;
    });
    const source = makeSource(() => inputs.pop() ?? later, close);
    const results = master.map('evaluate', source, options);
    expect(await results.next()).toEqual({ value: 'fine', done: false });
    return { results, close };
  }

  test.each([
    ['a task that throws', code(() => JSON.parse('')), { name: 'SyntaxError' }],
    ['an input that cannot be cloned', () => {}, coded('ERR_NOT_CLONEABLE')],
  ])('the loop still gets the error of %s', async (_, later, expected) => {
    const { results, close } = await begin(later);
    expect(await rejection(collect(results))).toMatchObject(expected);
    expect(close).toHaveBeenCalledOnce();
    expect(await results.next()).toMatchObject({ done: true });
  });

  test('the loop still gets the reason of its signal', async () => {
    const controller = new AbortController();
    const { results, close } = await begin(fine, { signal: controller.signal });
    controller.abort('enough');
    expect(await rejection(results.toArray())).toBe('enough');
    expect(close).toHaveBeenCalledOnce();
  });

  test('throw() still rejects with what it was given', async () => {
    const { results, close } = await begin(fine);
    expect(await rejection(results.throw('given'))).toBe('given');
    expect(close).toHaveBeenCalledOnce();
  });

  test.each([1, 50])('a break after %i more results throws that error', async (count) => {
    const { results } = await begin(fine);
    const leave = async (left) => {
      for await (const _ of results) if (--left === 0) break;
    };
    expect(await rejection(leave(count))).toBe(CLOSING);
  });
});
