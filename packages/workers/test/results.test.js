import { CyclepoolError } from 'cyclepool';
import { describe, expect, test } from 'vitest';
import { code, coded, fixture, MiB, range, rejection, start } from './helpers.js';

const scribble = (master) => master.run('fill', { size: 2 * MiB, byte: 0xee });
const isPrivate = (view) => view.buffer instanceof ArrayBuffer && view.buffer.byteLength === view.byteLength;

describe('run', () => {
  test('copies views out, wherever they are nested', async () => {
    const { master, evaluate } = await start();
    const result = await evaluate(({ pool, cycle }) => {
      const bytes = (byte) => pool.array(Uint8Array, 3).fill(byte);
      const twice = bytes(6);
      const value = {
        list: [[bytes(1)]],
        map: new Map([[bytes(2), new Set([bytes(3)])]]),
        instance: new (function Box() {
          this.inner = bytes(4);
        })(),
        tagged: Object.assign(Object.create({ [Symbol.toStringTag]: 'Tagged' }), { inner: bytes(7) }),
        error: new Error('e', { cause: bytes(5) }),
        twice: [twice, twice],
        get computed() {
          return bytes(8);
        },
        fromCycle: cycle.pool.copy('abc'),
        fromChild: pool.child().array(BigInt64Array, 100_000).fill(9n),
        dataView: new DataView(pool.heap.buffer, bytes(10).byteOffset + 1, 2),
      };
      return Object.assign(value, { self: value });
    });
    await scribble(master);
    const [[key, set]] = result.map;
    const views = [
      result.list[0][0],
      key,
      ...set,
      result.instance.inner,
      result.error.cause,
      result.twice[0],
      result.tagged.inner,
      result.computed,
    ];
    expect(views.map((view) => [...view])).toEqual(range(8).map((i) => [i + 1, i + 1, i + 1]));
    expect([...views, result.fromCycle, result.fromChild, result.dataView].every(isPrivate)).toBe(true);
    expect([result.fromChild[99_999], result.dataView.getUint16(0)]).toEqual([9n, 0x0a0a]);
    expect(result.self === result && result.twice[0] === result.twice[1]).toBe(true);
  });

  test('returns values of any depth, with their links', async () => {
    const { evaluate } = await start();
    let node = await evaluate(({ pool }) => {
      let head = { view: pool.copy('end') };
      for (let i = 0; i < 30_000; i++) {
        const next = head;
        head = { next: [new Map([[0, new Set([next])]])] };
        next.previous = head;
      }
      return head;
    });
    let depth = 0;
    for (; node.next !== undefined; depth++) {
      const [next] = node.next[0].get(0);
      if (next.previous !== node) break;
      node = next;
    }
    expect([depth, Buffer.from(node.view).toString(), isPrivate(node.view)]).toEqual([30_000, 'end', true]);
  });

  test('gives what a structured clone gives for everything else', async () => {
    const { master } = await start();
    const buffer = new ArrayBuffer(100_000);
    const value = {
      primitives: [undefined, null, NaN, -0, 1n, '', new Number(1)],
      builtIns: [new Date(5), /a/g, new Map(), new Set([1]), Object.create(null)],
      odd: [Object.assign(new Array(3), { 1: 'hole', named: 1 }), JSON.parse('{"__proto__": 1}')],
      views: [new Uint16Array(buffer, 2, 4).fill(7), new Uint8Array(buffer), buffer],
      shared: new Int32Array(new SharedArrayBuffer(8192)),
    };
    const result = await master.run('echo', value);
    expect(result).toStrictEqual(structuredClone(value));
    expect(result.views[0].buffer).toBe(result.views[2]);
    result.shared[0] = 5;
    expect(value.shared[0]).toBe(5);
  });

  test("takes the result before the task's cleanups, and settles after them", async () => {
    const { evaluate, lines } = await start();
    const result = await evaluate(({ pool }, { note }) => {
      const secret = pool.copy('abc');
      pool.addCleanup(() =>
        new Promise((resolve) => setTimeout(resolve, 20)).then(() => note(`wiped ${secret.fill(0)}`)),
      );
      return secret;
    });
    expect([[...result], lines(/wiped/)]).toEqual([[97, 98, 99], ['wiped 0,0,0']]);
  });

  test("frees the task's memory, and refuses its pool afterwards", async () => {
    const { master, evaluate } = await start();
    const { used } = master.stats()[0].heap;
    await evaluate((task, { state }) => void Object.assign(state, { task }));
    expect(await rejection(evaluate((_, { state }) => state.task.pool.alloc(1)))).toMatchObject({
      code: 'ERR_POOL_DESTROYED',
    });
    await scribble(master);
    expect(master.stats()[0].heap).toMatchObject({ used, size: 8 * MiB });
    expect(master.stats()[0].heap.peak).toBeGreaterThan(2 * MiB);
  });
});

describe('shared inputs', () => {
  test("a worker reads and writes the master's pool in place", async () => {
    const { master, evaluate } = await start();
    const numbers = master.createPool().array(Float64Array, 1000).fill(2);
    const echoed = await evaluate((_, __, input) => input.fill(input[0] + 1), numbers);
    expect([numbers[999], echoed[999], isPrivate(echoed)]).toEqual([3, 3, true]);
  });

  test('workers share the views that initModule returns, in each generation anew', async () => {
    const { master } = await start({ modules: [fixture('counter.js')], workers: 3 });
    expect((await master.broadcast('count')).sort()).toEqual([100, 101, 102]);
    await master.reload();
    expect(await master.run('count')).toBe(200);
  });
});

describe('errors', () => {
  test('keep class, name, stack, code, cause and fields, beside one that cannot be cloned', async () => {
    const { evaluate } = await start();
    const error = await rejection(
      evaluate(function culprit({ pool }) {
        const cause = Object.assign(new AggregateError([new RangeError('inner'), 5], 'many'), {
          code: 'E_CAUSE',
          fn() {},
        });
        const fields = {
          name: 'ParseError',
          code: 'E_PARSE',
          callback() {},
          detail: { line: 3, text: pool.copy('a') },
        };
        throw Object.assign(new TypeError('outer', { cause }), fields);
      }),
    );
    expect([error, error.cause, error.cause.errors[0]].map((each) => each.constructor)).toEqual([
      TypeError,
      AggregateError,
      RangeError,
    ]);
    expect({ ...error }).toEqual({
      name: 'ParseError',
      code: 'E_PARSE',
      detail: { line: 3, text: Uint8Array.of(97) },
    });
    expect([error.message, error.cause.code, error.cause.errors[1], isPrivate(error.detail.text)]).toEqual([
      'outer',
      'E_CAUSE',
      5,
      true,
    ]);
    expect(error.stack).toMatch(/culprit/);
  });

  test('may be any value', async () => {
    const { evaluate } = await start();
    const thrown = (value) => rejection(evaluate((_, __, input) => Promise.reject(input), value));
    for (const value of [null, undefined, 0, 'text', { code: 1 }]) expect(await thrown(value)).toEqual(value);
    expect(await rejection(evaluate(() => Promise.reject(Symbol('s'))))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /Symbol\(s\)/),
    );
    expect(await rejection(evaluate(() => AbortSignal.abort().throwIfAborted()))).toMatchObject({
      name: 'AbortError',
      code: 20,
    });
    const loop = await rejection(
      evaluate(() => {
        const error = new Error('loop');
        throw Object.assign(error, { cause: error });
      }),
    );
    expect(loop.cause).toBe(loop);
  });

  test('of one call cost that call, not the worker', async () => {
    const { master, evaluate, eventsOf } = await start({ debug: true });
    let deep = {};
    for (let i = 0; i < 100_000; i++) deep = { deep };
    for (const [call, expected] of [
      [() => master.run('nope'), coded('ERR_UNKNOWN_TASK', /"nope".*echo.*fromB/)],
      [() => master.run('toString'), coded('ERR_UNKNOWN_TASK')],
      [() => master.run(5), coded('ERR_INVALID_ARGUMENT', /task name/)],
      [() => master.run('echo', 1, { timout: 5 }), coded('ERR_INVALID_ARGUMENT', /"timout"/)],
      [() => master.run('echo', 1, { timeout: -1 }), coded('ERR_INVALID_ARGUMENT', /timeout/)],
      [() => master.run('echo', 1, { signal: {} }), coded('ERR_INVALID_ARGUMENT', /signal/)],
      [() => master.run('echo', () => {}), coded('ERR_NOT_CLONEABLE', /input of task "echo"/)],
      [() => master.run('echo', deep), coded('ERR_NOT_CLONEABLE', /input/)],
      [() => master.broadcast('echo', Symbol()), coded('ERR_NOT_CLONEABLE', /input/)],
      [
        () => evaluate(() => ({ a: [() => {}] })),
        coded('ERR_NOT_CLONEABLE', /result of task "evaluate".*function/),
      ],
      [
        () =>
          master.borrow(
            'evaluate',
            code(({ pool }) => [pool.copy('x'), new WeakMap()]),
          ),
        coded('ERR_NOT_CLONEABLE'),
      ],
      [
        () => master.run('fill', { size: 9 * MiB }),
        coded('ERR_OUT_OF_MEMORY', /0 unreleased leases.*heapSize/),
      ],
      [
        () => evaluate(({ pool }) => pool.heap.u8.set([1], pool.alloc(4) + 4)),
        coded('ERR_CORRUPTION', /pool "evaluate"/),
      ],
      [
        () => evaluate(({ pool }) => void pool.addCleanup(() => Promise.reject(7))),
        { name: 'AggregateError', errors: [7] },
      ],
    ]) {
      const error = await rejection(call());
      expect(error).toMatchObject(expected);
      expect(error instanceof CyclepoolError).toBe('code' in expected);
    }
    expect(await master.run('echo', 1)).toBe(1);
    expect(master.stats()).toMatchObject([{ leases: 0, heap: { used: 16400 + 32 } }]);
    expect(eventsOf('worker-exit')).toEqual([]);
  });
});
