// What crosses threads, where that is more or other than structuredClone's doing.

import { createSecretKey } from 'node:crypto';
import { BlockList } from 'node:net';
import { createHistogram } from 'node:perf_hooks';
import { runInNewContext } from 'node:vm';
import { Heap } from 'cyclepool';
import { describe, expect, test } from 'vitest';
import { code, coded, collect, MiB, range, rejection, start } from './helpers.js';

const text = (view) => Buffer.from(view).toString();
const isShared = (view) => view.buffer instanceof SharedArrayBuffer;
const nested = (depth) => range(depth - 1).reduce((inner) => ({ inner }), {});

describe('objects', () => {
  test("Node's own cloneable classes arrive as themselves, both ways", async () => {
    const { master } = await start();
    const histogram = createHistogram();
    histogram.record(7);
    const list = new BlockList();
    list.addAddress('192.0.2.1');
    const blob = new (class extends Blob {
      field = 1;
    })(['bytes']);
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    const echo = await master.run('echo', {
      histogram,
      list,
      key: createSecretKey('key'),
      blobs: [blob, blob],
      memory,
    });
    new Uint8Array(memory.buffer)[0] = 9;
    expect([
      echo.histogram.max,
      echo.list.check('192.0.2.1'),
      text(echo.key.export()),
      await echo.blobs[0].text(),
    ]).toEqual([7, true, 'key', 'bytes']);
    expect([echo.blobs[0] === echo.blobs[1], new Uint8Array(echo.memory.buffer)[0]]).toEqual([true, 9]);
  });

  test('what structuredClone refuses is refused, as an input and as a result', async () => {
    const { master, evaluate } = await start();
    for (const make of [
      () => new WeakSet(),
      () => Object.assign(Promise.resolve(), { field: 1 }),
      () => [1].values(),
      () => new Proxy({ field: 1 }, {}),
      () => Object(Symbol()),
      () => new ReadableStream(),
      () => Object.assign(new Intl.Collator(), { field: 1 }),
      () => {
        const view = new Uint8Array(8);
        structuredClone(view, { transfer: [view.buffer] });
        return view;
      },
    ]) {
      expect(() => structuredClone([make()])).toThrow();
      expect(await rejection(master.run('echo', [make()]))).toMatchObject(
        coded('ERR_NOT_CLONEABLE', /input/),
      );
      expect(await rejection(evaluate(`() => [(${make})()]`))).toMatchObject(
        coded('ERR_NOT_CLONEABLE', /result/),
      );
    }
  });

  test('a tag changes nothing: instances keep their identity, and a false Map is no Map', async () => {
    const { master } = await start();
    const tree = { nodes: [], fake: Object.assign(Object.create(Map.prototype), { field: 1 }) };
    class Tagged {
      tree = tree;
      get [Symbol.toStringTag]() {
        return 'Date';
      }
    }
    tree.nodes.push(new Tagged(), Object.assign(Object.create({ [Symbol.toStringTag]: 'Set' }), { tree }));
    const echo = await master.run('echo', tree);
    expect(echo.nodes.map((node) => node.tree === echo)).toEqual([true, true]);
    expect(echo.fake).toStrictEqual({ field: 1 });
  });

  test('values of another realm mean the same', async () => {
    const { master } = await start();
    const foreign = runInNewContext(`({
      plain: [{}, { a: 1 }], map: new Map([[1, new Set([2])]]), date: new Date(5), box: new String('s'), pattern: /a/g,
      view: new Int16Array([1, 2]), buffer: new ArrayBuffer(3), shared: new Int32Array(new SharedArrayBuffer(4)),
      error: Object.assign(new (class Late extends RangeError {})('late'), { name: 'Late', code: 'E_LATE' }),
    })`);
    const { error, ...echo } = await master.run('echo', foreign);
    const { error: _, ...expected } = structuredClone(foreign);
    expect(echo).toStrictEqual(expected);
    echo.shared[0] = 4;
    expect([foreign.shared[0], error.constructor, error.name, error.code]).toEqual([
      4,
      RangeError,
      'Late',
      'E_LATE',
    ]);
  });

  test('getters run once and in order, and may delete a field or make a call', async () => {
    const { master } = await start();
    const seen = [];
    let inner;
    const value = {
      get first() {
        seen.push('first');
        delete this.doomed;
        inner = master.run('echo', { from: 'getter' });
        return {
          get deeper() {
            return seen.push('deeper');
          },
        };
      },
      doomed: 1,
      get last() {
        return seen.push('last');
      },
    };
    expect(await master.run('echo', value)).toStrictEqual({ first: { deeper: 2 }, last: 3 });
    expect([seen, await inner]).toEqual([['first', 'deeper', 'last'], { from: 'getter' }]);
  });

  test('a frozen Object.prototype hides no field', async () => {
    const { master, evaluate } = await start();
    await evaluate(() => void Object.freeze(Object.prototype));
    expect({ ...(await master.run('echo', { toString: 1 })) }.toString).toBe(1);
  });

  test('an input may be nested 100,000 deep, and one of a map or a config deeper', async () => {
    const { master, evaluate } = await start({ config: { deep: nested(120_000) } });
    const depth = ({ cycle }, _, input = cycle.config.deep) => {
      let count = 0;
      for (let node = input; node !== undefined; node = node.inner) count++;
      return count;
    };
    expect([await evaluate(depth, nested(99_999)), await evaluate(depth)]).toEqual([99_999, 120_000]);
    expect(await rejection(evaluate(depth, nested(100_000)))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /100000 deep/),
    );
    expect(await collect(master.map('evaluate', [code(depth, nested(120_000))]))).toEqual([120_000]);
  });

  test('a message that cannot be read fails its call, and no other', async () => {
    const { master, evaluate, eventsOf } = await start();
    const { used } = master.stats()[0].heap;
    const breakBlobs = () => {
      const key = Object.getOwnPropertySymbols(Blob.prototype).find(({ description }) =>
        /deserialize/.test(description),
      );
      const original = Blob.prototype[key];
      Blob.prototype[key] = () => JSON.parse('unreadable');
      return () => Object.assign(Blob.prototype, { [key]: original });
    };
    const lend = master.borrow(
      'evaluate',
      code(({ pool }) => [pool.copy('x'), new Blob([])]),
    );
    const mend = breakBlobs();
    expect(await rejection(lend).finally(mend)).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /result of task "evaluate"/),
    );

    await evaluate(`() => void (${breakBlobs})()`);
    expect(await rejection(master.run('echo', new Blob([])))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /input of task "echo"/),
    );
    expect([await master.run('echo', 1), master.stats()]).toMatchObject([1, [{ leases: 0, heap: { used } }]]);
    expect(eventsOf('worker-exit')).toEqual([]);
  });
});

describe('buffers', () => {
  test('a Buffer brings only its own bytes, unless the value refers to its buffer again', async () => {
    const { master, evaluate } = await start();
    const file = Buffer.alloc(MiB, 'abc');
    const sizes = (value) => evaluate((_, __, views) => views.map((view) => view.buffer?.byteLength), value);
    expect(await sizes([file.subarray(1, 3)])).toEqual([2]);
    expect(await sizes([new Uint8Array(file.buffer, 1, 2)])).toEqual([MiB]);
    const [one, other] = await master.run('echo', [file.subarray(1, 3), file.subarray(2, 4)]);
    expect([one.buffer === other.buffer, one.byteOffset, text(other)]).toEqual([true, 1, 'ca']);
    const pooled = await evaluate(() => Buffer.from('small'));
    expect([pooled.constructor, text(pooled.buffer)]).toEqual([Uint8Array, 'small']);
  });

  test('so does any view in an input of map', async () => {
    const { master } = await start();
    const table = Float64Array.from(range(20_000));
    const rows = range(50).map((i) =>
      code((_, __, row) => [row.buffer.byteLength, ...row], table.subarray(i, i + 2)),
    );
    expect(await collect(master.map('evaluate', rows))).toEqual(range(50).map((i) => [16, i, i + 1]));
  });

  test('a large input is cloned when the call is made, if a worker is free for it', async () => {
    const { master } = await start({ workers: 4 });
    const reused = new Uint8Array(MiB);
    const calls = [
      master.run('echo', [0]),
      ...[1, 2, 3].map((byte) => master.run('echo', reused.fill(byte))),
    ];
    reused.fill(9);
    expect((await Promise.all(calls)).map((echo) => echo.at(-1))).toEqual([0, 1, 2, 3]);
  });

  test('run copies the views of a heap at any offset, whoever built it, and shares the rest of its buffer', async () => {
    const buffer = new SharedArrayBuffer(65_536);
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    const [here, inMemory] = [buffer, memory.buffer].map((each) =>
      new Heap({ buffer: each, offset: 4096, size: 8192 }).alloc(8),
    );
    const { evaluate } = await start({ config: { buffer } });
    const task = ({ cycle }, { Heap }, { view, memory, here, inMemory }) => ({
      inHeaps: [
        view,
        new Uint8Array(cycle.config.buffer, here, 8),
        new Uint8Array(memory.buffer, inMemory, 8),
        new Heap({ buffer: view.buffer, offset: 32_768 }).createPool().copy('there'),
      ],
      beside: [new Uint8Array(view.buffer, 0, 4096), new Uint8Array(view.buffer, 4096 + 8192, 8)],
    });
    const { inHeaps, beside } = await evaluate(task, {
      view: new Uint8Array(buffer, here, 8),
      memory,
      here,
      inMemory,
    });
    expect([inHeaps.map(isShared), beside.map(isShared)]).toEqual([Array(4).fill(false), [true, true]]);
  });

  test('run copies the views of a heap whose memory has a new buffer object, by growth or by a post', async () => {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 3, shared: true });
    const { evaluate } = await start({ config: { memory } });
    const task = ({ cycle: { config } }, { Heap }) => {
      const ptr = new Heap({ buffer: config.memory.buffer, offset: 8192, size: 8192 }).alloc(8);
      config.memory.grow(1);
      const { buffer } = config.memory;
      return [buffer, structuredClone(buffer)].flatMap((each) =>
        [ptr, 70_000].map((at) => new Uint8Array(each, at, 8)),
      );
    };
    expect((await evaluate(task)).map(isShared)).toEqual([false, true, false, true]);
  });

  test('growable shared memory stays shared, and its view follows it', async () => {
    const { master } = await start();
    const buffer = new SharedArrayBuffer(4, { maxByteLength: 16 });
    const echo = await master.run('echo', new Uint8Array(buffer));
    buffer.grow(8);
    new Uint8Array(buffer)[7] = 1;
    expect([...echo]).toEqual([0, 0, 0, 0, 0, 0, 0, 1]);
  });

  test('a Pool or a Heap is refused by name, wherever it is', async () => {
    const { master, evaluate } = await start();
    const pool = master.createPool();
    for (const [call, name] of [
      [() => master.run('echo', { pool }), /input.*a Pool/],
      [() => master.broadcast('echo', new Map([[pool.heap, 1]])), /input.*a Heap/],
      [() => collect(master.map('echo', [[pool]])), /input of map.*a Pool/],
      [() => master.reload({ config: { pool } }), /config.*a Pool/],
      [() => evaluate(({ cycle }) => cycle), /result.*a Pool/],
      [
        () =>
          master.borrow(
            'evaluate',
            code(({ pool }) => pool.heap),
          ),
        /result.*a Heap/,
      ],
    ]) {
      expect(await rejection(call())).toMatchObject(coded('ERR_NOT_CLONEABLE', name));
    }
    const error = await rejection(
      evaluate(({ pool }) => Promise.reject(Object.assign(new Error('e'), { pool, kept: 1 }))),
    );
    expect({ ...error }).toEqual({ kept: 1 });
  });
});

describe('errors', () => {
  test('a field that cannot be cloned takes nothing else with it, however deep or shared', async () => {
    const { evaluate } = await start();
    const error = await rejection(
      evaluate(() => {
        const tokens = [];
        for (let i = 0; i < 20_000; i++) tokens.push({ i, previous: tokens.at(-1) });
        const cause = Object.assign(new Error('inner'), { code: 'E_INNER', bytes: Buffer.from('kept') });
        let buried = { fn() {} };
        for (let i = 0; i < 500; i++) buried = [buried];
        const broken = { cause, tokens, shape: { a: 1 }, blob: new Blob([]), buried };
        const thrown = Object.assign(new SyntaxError('outer'), {
          broken,
          again: broken,
          token: tokens.at(-1),
          shape: { a: 2 },
          cause,
        });
        throw Object.defineProperty(thrown, 'sly', { enumerable: true, get: () => JSON.parse('{') });
      }),
    );
    expect(Object.keys(error)).toEqual(['token', 'shape', 'cause']);
    expect([error.token.previous.i, error.shape, error.cause.code, text(error.cause.bytes)]).toEqual([
      19_998,
      { a: 2 },
      'E_INNER',
      'kept',
    ]);
  });

  test('a chain of causes may be of any length', async () => {
    const { evaluate } = await start();
    let error = await evaluate(() =>
      Array.from({ length: 20_000 }).reduce((cause) => new Error('link', { cause }), 'end'),
    );
    let links = 0;
    for (; error instanceof Error; error = error.cause) links++;
    expect([links, error]).toEqual([20_000, 'end']);
  });

  test('each built-in class is kept, thrown, returned or given as an input', async () => {
    const { master, evaluate } = await start();
    const errors = [
      new DOMException('late', 'TimeoutError'),
      new DOMException('bad', 'SyntaxError'),
      new WebAssembly.RuntimeError('trap'),
      ...(globalThis.SuppressedError ? [new SuppressedError(new Error('second'), 'first', 'both')] : []),
    ];
    const summary = (error) => [
      error.constructor,
      error.name,
      error.message,
      error.code,
      error.suppressed,
      error.error?.message,
    ];
    for (const error of errors) {
      expect(summary(await master.run('echo', error))).toEqual(summary(error));
      expect(summary(await rejection(evaluate((_, __, input) => Promise.reject(input), error)))).toEqual(
        summary(error),
      );
    }
    const own = Object.assign(new (class RuntimeError extends Error {})(), { name: 'RuntimeError' });
    expect((await master.run('echo', own)).constructor).toBe(Error);
  });

  test('views in what a borrow or its cleanup throws are copies', async () => {
    const { master } = await start({ debug: true });
    const tasks = [
      ({ pool }) => Promise.reject({ errors: [pool.copy('line')] }),
      ({ cycle, pool }) => void pool.addCleanup(() => Promise.reject(cycle.pool.copy('line'))),
    ];
    for (const task of tasks) {
      const [view] = (await rejection(master.borrow('evaluate', code(task)))).errors;
      expect([text(view), isShared(view)]).toEqual(['line', false]);
    }
  });
});
