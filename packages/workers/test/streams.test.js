import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { expect, onTestFinished, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { code, coded, collect, MiB, range, rejection, start } from './helpers.js';

const counter = () => new Int32Array(new SharedArrayBuffer(4));
const streamOf = ({ master }, task, input, options) => master.stream('evaluate', code(task, input), options);

/** Counts what it yields, and notes its end. */
function* endless({ pool }, { note }, { made, size = 0 } = {}) {
  pool.addCleanup(() => new Promise(setImmediate).then(() => note('cleaned')));
  const part = pool.array(Uint8Array, size);
  try {
    for (;;) {
      if (made) Atomics.add(made, 0, 1);
      yield part;
    }
  } finally {
    note('finally');
  }
}
const ENDED = ['finally', 'cleaned'];
const ending = ({ lines }) => lines(/^(finally|cleaned)$/);

test('each part is a copy, and they come in order by either path, from sync and async generators', async () => {
  const rig = await start();
  function* sync({ pool }) {
    const view = pool.array(Int32Array, 20_000);
    for (; view[0] < 10_000; view[0]++) yield view[0] % 500 === 0 ? view : view.subarray(0, 1);
    yield Promise.resolve([10_000]);
    return 'no part';
  }
  async function* later(task, _, source) {
    await new Promise(setImmediate);
    yield* new Function(`return ${source}`)()(task);
  }
  for (const task of [sync, later]) {
    expect((await collect(streamOf(rig, task, String(sync)))).map(([n]) => n)).toEqual(range(10_001));
  }
  expect(await collect(streamOf(rig, function* () {}))).toEqual([]);
});

test('a part reaches the reader while the task is busy with the next', async () => {
  const rig = await start();
  function* stepwise(_, { blockUntil }) {
    for (let n = 0; n < 3; blockUntil(`read ${n++}`)) yield n;
  }
  for await (const n of streamOf(rig, stepwise)) rig.note(`read ${n}`);
  expect(rig.lines(/read/)).toHaveLength(3);
});

test.each([
  [0, 4096],
  [10_000, 105],
  [2 * MiB, 1],
])('with parts of %i bytes, an endless task stays at most %i ahead of a slow reader', async (size, bound) => {
  const rig = await start();
  const made = counter();
  let read = 0;
  for await (const _ of streamOf(rig, endless, { made, size })) {
    if (read++ === 0) await expect.poll(() => made[0], { timeout: 30_000 }).toBe(bound);
    if (read % Math.ceil(bound / 3) === 0) await rig.master.broadcast('echo');
    expect(made[0] - read).toBeLessThan(bound);
    if (read > 3 * bound) break;
  }
  expect(ending(rig)).toEqual(ENDED);
});

test('many streams that fill the ring lose nothing while the master is blocked', async () => {
  const rig = await start({ concurrency: 10 });
  function* parts(_, { note }) {
    for (let n = 0; n < 60; n++) {
      if (n === 30) note('half');
      yield new Uint8Array(30_000).fill(n);
    }
  }
  const streams = range(10).map(() => collect(streamOf(rig, parts)));
  blockUntil(rig.journal, 'half');
  for (const all of await Promise.all(streams)) expect(all.map((part) => part[29_999])).toEqual(range(60));
});

test('leaving does not wait for a part that is being awaited', async () => {
  const rig = await start();
  async function* silent({ signal }, { note }) {
    note('began');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    note(signal.reason.name);
    yield 'too late';
  }
  const stream = streamOf(rig, silent);
  const read = stream.next();
  await rig.noted('began');
  await stream.return();
  expect([(await read).done, rig.lines(/Abort/)]).toEqual([true, ['AbortError']]);
});

test('a slow generator lets its neighbours run', async () => {
  const rig = await start({ concurrency: 2 });
  function* slow(_, { state }) {
    for (let n = 0; !state.isDone; n++) {
      for (const end = performance.now() + 2; performance.now() < end; );
      yield n;
    }
  }
  let count = 0;
  for await (const _ of streamOf(rig, slow))
    if (count++ === 0) await rig.evaluate((_, { state }) => (state.isDone = true));
  // It did not have to use up its credit first.
  expect(count).toBeLessThan(4096);
});

test.each([
  ['throw Object.assign(new Error(), { code: "E_OWN" })', coded('E_OWN', /^$/)],
  ['yield () => {}', coded('ERR_NOT_CLONEABLE', /A part of task "evaluate"/)],
  ['process.exit(1)', coded('ERR_WORKER_DIED')],
  ['pool.addCleanup(() => JSON.parse(""))', { name: 'AggregateError' }],
])('the parts before `%s` arrive before the error', async (statement, error) => {
  const rig = await start();
  const source = `function* ({ pool }) { for (let n = 0; n < 20; n++) yield new Int32Array(n % 2 ? 10000 : 1).fill(n); ${statement}; }`;
  const stream = streamOf(rig, source);
  const parts = [(await stream.next()).value];
  await expect.poll(() => rig.master.metrics().failed, { timeout: 30_000 }).toBe(1);
  expect(await rejection(collect(stream, parts))).toMatchObject(error);
  expect(parts.map(([n]) => n)).toEqual(range(20));
  expect(await stream.next()).toEqual({ done: true, value: undefined });
});

test("a failure's stack shows the reader", async () => {
  const rig = await start();
  async function theReader() {
    for await (const _ of streamOf(rig, 'function* () { yield 1; null.x; }'));
  }
  expect((await rejection(theReader())).stack).toMatch(/theReader/);
});

test('a signal ends it at the next read, once the task has cleaned up, and a timeout after the parts', async () => {
  const rig = await start();
  const controller = new AbortController();
  const stream = streamOf(rig, endless, {}, { signal: controller.signal });
  await stream.next();
  controller.abort('enough');
  expect([await rejection(stream.next()), ending(rig)]).toEqual(['enough', ENDED]);
  expect(await rejection(streamOf(rig, endless, {}, { signal: controller.signal }).next())).toBe('enough');
  expect(await rejection(collect(streamOf(rig, endless, {}, { timeout: 20 })))).toMatchObject(
    coded('ERR_TASK_TIMEOUT'),
  );
});

test('one that nobody reads any more does not hold up stop, and one that was never read does not begin', async () => {
  const rig = await start({ killTimeout: Infinity });
  const unread = streamOf(rig, endless);
  const forgotten = streamOf(rig, endless);
  await forgotten.next();
  await rig.master.stop();
  expect(ending(rig)).toEqual(ENDED);
  for (const stream of [unread, forgotten])
    expect(await rejection(collect(stream))).toMatchObject(coded('ERR_CLOSED'));
});

test.each(['reload', 'quit'])('%s lets a stream finish', async (how) => {
  const rig = await start();
  const stream = streamOf(rig, 'function* () { for (let n = 0; n < 20000; n++) yield n; }');
  const parts = [(await stream.next()).value];
  const ended = rig.master[how]();
  if (how === 'reload') await rig.event('generation-ready', 2);
  expect(await collect(stream, parts)).toEqual(range(20_000));
  await ended;
});

test('pipeline writes it to a response, and ends the task when the client goes away', async () => {
  const rig = await start();
  const pipelines = [];
  const server = createServer(({ url }, response) => {
    const stream =
      url === '/short'
        ? streamOf(rig, 'function* () { yield* ["a", "b", Buffer.from("c")]; }')
        : streamOf(rig, endless, { size: 1000 });
    pipelines.push(pipeline(stream, response).catch((error) => error.code));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const request = async (path) =>
    (await once(get({ host: '127.0.0.1', port: server.address().port, path }), 'response'))[0];
  expect(await text(await request('/short'))).toBe('abc');
  const response = await request('/endless');
  await once(response, 'readable');
  response.destroy();
  expect(await Promise.all(pipelines)).toEqual([undefined, 'ERR_STREAM_PREMATURE_CLOSE']);
  await rig.noted('cleaned');
  expect([ending(rig), await rig.master.run('echo', 1)]).toEqual([ENDED, 1]);
});

test('each method says which one a task needs', async () => {
  const { master } = await start();
  for (const generator of [code(function* () {}), code(async function* () {})]) {
    const calls = [
      ...['run', 'borrow', 'broadcast'].map((how) => master[how]('evaluate', generator)),
      collect(master.map('evaluate', [generator])),
    ];
    for (const error of await Promise.all(calls.map(rejection)))
      expect(error).toMatchObject(coded('ERR_NOT_CLONEABLE', /stream\(\)/));
  }
  for (const result of [undefined, 'text', [1]])
    expect(await rejection(collect(master.stream('echo', result)))).toMatchObject(
      coded('ERR_INVALID_ARGUMENT', /generator.*run\(\)/),
    );
  expect(await rejection(collect(master.stream('missing')))).toMatchObject(coded('ERR_UNKNOWN_TASK'));
  expect(() => master.stream('echo', 1, { timeOut: 1 })).toThrow(/"timeOut"/);
});
