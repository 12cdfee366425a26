import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { code, coded, collect, rejection, start } from './helpers.js';

const bytes = (...values) => new Uint8Array(values).buffer;
const readable = () => new Blob(['from afar']).stream();

describe.each([true, false])('with threads: %s', (threads) => {
  test('a buffer moves both ways, with its views', async () => {
    const { evaluate } = await start({ threads });
    const buffer = bytes(1, 2, 3);
    const change = ({ transfer }, { state }, input) => {
      input.view[0] = 9;
      transfer((state.buffer = input.buffer));
      return input;
    };
    const copied = new Uint8Array(100_000);
    const input = { buffer, view: new Uint8Array(buffer, 1), copied };
    const result = await evaluate(change, input, { transfer: [buffer, buffer] });
    expect([...new Uint8Array(result.buffer)]).toEqual([1, 9, 3]);
    expect(result.view.buffer).toBe(result.buffer);
    expect([buffer.byteLength, copied.length, result.copied.length]).toEqual([0, 100_000, 100_000]);
    expect(await evaluate((_, { state }) => state.buffer.byteLength)).toBe(0);
  });

  test('a port moves both ways', async () => {
    const { evaluate } = await start({ threads });
    const { port1, port2 } = new MessageChannel();
    const relay = ({ transfer }, _, { port }) => {
      const channel = new MessageChannel();
      channel.port1.once('message', (message) => port.postMessage(`${message} and back`));
      transfer(channel.port2);
      return new Map([['port', channel.port2]]);
    };
    const port = (await evaluate(relay, { port: port2 }, { transfer: [port2] })).get('port');
    port.postMessage('there');
    expect(await once(port1, 'message')).toEqual(['there and back']);
    port1.close();
    port.close();
  });

  test('a ReadableStream moves both ways', async () => {
    const { evaluate } = await start({ threads });
    const stream = readable();
    const shout = async (task, _, input) => {
      const output = new Blob([(await new Response(input).text()).toUpperCase()]).stream();
      task.transfer(output);
      return output;
    };
    expect(await text(await evaluate(shout, stream, { transfer: [stream] }))).toBe('FROM AFAR');
  });
});

test('borrow and stream take moved inputs, and every sort of result can move', async () => {
  const { master } = await start();
  const moving = (buffer = bytes(7)) => [buffer, { transfer: [buffer] }];
  const give = ({ transfer }, _, buffer = new Uint8Array([7]).buffer) => transfer(buffer) ?? buffer;
  function* giveTwo({ transfer }, _, buffer) {
    transfer(buffer);
    yield buffer;
    yield buffer.byteLength;
  }
  const [[one, forOne], [two, forTwo]] = [moving(), moving()];
  const results = [
    (await master.borrow('evaluate', code(give, one), forOne)).value,
    ...(await master.broadcast('evaluate', code(give))),
    ...(await collect(master.map('evaluate', [code(give), code(give)]))),
    ...(await collect(master.stream('evaluate', code(giveTwo, two), forTwo))),
  ];
  expect(results).toEqual([...Array(5).fill(bytes(7)), 0]);
  expect([one.byteLength, two.byteLength]).toEqual([0, 0]);
});

test('forgetting to list one names the option', async () => {
  const { master, evaluate } = await start();
  const { port1 } = new MessageChannel();
  const advice = coded('ERR_NOT_CLONEABLE', /`transfer` option.*task\.transfer\(\)/);
  for (const object of [port1, readable(), new WritableStream(), new TransformStream()])
    expect(await rejection(master.run('echo', { object }))).toMatchObject(advice);
  for (const task of [() => [new MessageChannel().port1], () => new ReadableStream()])
    expect(await rejection(evaluate(task))).toMatchObject(advice);
});

test('a call that is refused, or cannot be cloned, moves nothing', async () => {
  const { master, evaluate, note } = await start({ maxQueue: 0 });
  const buffer = bytes(1);
  const locked = readable();
  locked.getReader();
  const refusals = [
    [buffer, buffer, coded('ERR_INVALID_ARGUMENT', /transfer must be an array/)],
    [buffer, [new Uint8Array(buffer)], coded('ERR_INVALID_ARGUMENT', /view's buffer/)],
    [buffer, [buffer, null], coded('ERR_INVALID_ARGUMENT', /null/)],
    [buffer, [buffer, new SharedArrayBuffer(1)], coded('ERR_INVALID_ARGUMENT', /SharedArrayBuffer/)],
    [buffer, [buffer, {}], coded('ERR_NOT_CLONEABLE', /input of task "echo"/)],
    [[buffer, () => {}], [buffer], coded('ERR_NOT_CLONEABLE', /function/)],
  ];
  for (const [input, transfer, error] of refusals)
    expect(await rejection(master.run('echo', input, { transfer }))).toMatchObject(error);
  expect(await rejection(master.run('echo', locked, { transfer: [locked] }))).toMatchObject(
    coded('ERR_NOT_CLONEABLE'),
  );
  expect(await rejection(evaluate(({ pool, transfer }) => transfer(pool.heap.buffer)))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /task\.transfer/),
  );
  const held = master.run('hold', 'first');
  expect(await rejection(master.run('echo', buffer, { transfer: [buffer] }))).toMatchObject(
    coded('ERR_QUEUE_FULL'),
  );
  note('open');
  expect([await held, buffer.byteLength]).toEqual(['first', 1]);
});

test('a port whose call is aborted in the queue, or whose result is lost, is closed', async () => {
  const { master, evaluate, note } = await start();
  const [queued, lost] = [new MessageChannel(), new MessageChannel()];
  const closed = [queued, lost].map(({ port1 }) =>
    once(
      port1.on('message', () => {}),
      'close',
    ),
  );
  const held = master.run('hold', 'first');
  const call = master.run('echo', queued.port2, { transfer: [queued.port2], timeout: 0 });
  expect(await rejection(call)).toMatchObject(coded('ERR_TASK_TIMEOUT'));
  note('open');
  await held;
  const failLate = ({ pool, transfer }, _, port) =>
    pool.addCleanup(() => JSON.parse('')) && (transfer(port) ?? port);
  expect(await rejection(evaluate(failLate, lost.port2, { transfer: [lost.port2] }))).toBeInstanceOf(
    AggregateError,
  );
  await Promise.all(closed);
});

test.each(['before it claims the call', 'after it has asked for the input'])(
  'what was moved survives a worker that dies %s',
  async (when) => {
    const { master, evaluate, journal, note } = await start();
    const dieLater = (_, { note, noted, blockUntil }, isBlocked) => {
      process.on('exit', () => note('dead'));
      if (isBlocked) setImmediate(() => note('blocked') ?? blockUntil('die') ?? process.exit(1));
      else noted('die').then(() => setImmediate(() => process.exit(1)));
    };
    const isBlocked = when.startsWith('before');
    await evaluate(dieLater, isBlocked);
    if (isBlocked) blockUntil(journal, 'blocked');
    const buffer = bytes(1, 2);
    const call = master.run('echo', buffer, { transfer: [buffer] });
    note('die');
    if (!isBlocked) blockUntil(journal, 'dead');
    expect(await call).toEqual(bytes(1, 2));
  },
);

test('a call with a transfer keeps its place among calls and broadcasts', async () => {
  const { master, lines } = await start({ concurrency: 5 });
  const mark = (name, buffer) => code((_, { note }, { name }) => note(`ran ${name}`), { name, buffer });
  const buffer = bytes(1);
  await Promise.all([
    master.run('evaluate', mark('a', buffer), { transfer: [buffer] }),
    master.broadcast('evaluate', mark('b')),
    master.run('evaluate', mark('c')),
  ]);
  expect(lines(/^ran/)).toEqual(['ran a', 'ran b', 'ran c']);
});
