import { describe, expect, test } from 'vitest';
import { Heap } from '../src/index.js';
import { caught, expectCode, expectEmpty, KiB, MiB } from './helpers.js';

const newHeap = () => new Heap({ size: MiB });

test.each([
  [112, 112, 32],
  [113, 128, 48],
  [4176, 4176, 4095],
  [undefined, 16384, 4095],
])('a blockSize of %s gives blocks of %i and a max of %i', (blockSize, size, max) => {
  const pool = newHeap().createPool({ blockSize });
  expect([pool.inspect().blocks[0].size, pool.max]).toEqual([size, max]);
});

test.each([-1, 1.5, NaN, Infinity, '8', 8n, null, undefined, {}, [8], true, Symbol('size')])(
  'refuses the size %o',
  (size) => {
    const heap = newHeap();
    const pool = heap.createPool();
    const before = pool.inspect();
    for (const action of [
      () => heap.alloc(size),
      () => heap.allocZeroed(size),
      () => heap.allocAligned(size, 8),
      () => pool.alloc(size),
      () => pool.allocUnaligned(size),
      () => pool.allocZeroed(size),
      () => pool.allocAligned(size, 8),
      () => pool.allocAligned(8, size),
      () => pool.array(Float64Array, size),
      () => pool.resize(pool.alloc(0), 0, size),
      () => pool.addCleanup(() => {}, size ?? null),
    ]) {
      expectCode(action, 'ERR_INVALID_ARGUMENT');
    }
    expect(pool.inspect()).toEqual(before);
  },
);

test('refuses other bad arguments, and names them', () => {
  const heap = newHeap();
  const pool = heap.createPool();
  const { used } = heap.stats();
  for (const [action, message] of [
    [() => pool.allocAligned(8, 24), /power of two.*24/],
    [() => heap.allocAligned(8, 0), /power of two/],
    [() => pool.array(Array, 1), /typed array class/],
    [() => pool.copy(5), /string/],
    [() => pool.free('16'), /ptr/],
    [() => pool.addCleanup('close'), /handler/],
    [() => heap.createPool({ blockSize: 111 }), /112.*111/],
    [() => heap.createPool({ limit: 1000 }), /16384.*1000/],
    [() => heap.createPool({ limt: 1000 }), /"limt"/],
    [() => heap.createPool(512), /object/],
    [() => pool.child({ name: 5 }), /name/],
    [() => pool.child({ log: true }), /log/],
  ]) {
    expectCode(action, 'ERR_INVALID_ARGUMENT', message);
  }
  expect(heap.stats().used).toBe(used);
});

test('an exhausted heap says how it stands, leaks nothing and stays usable', () => {
  const heap = newHeap();
  const pool = heap.createPool({ blockSize: 4096 });
  pool.alloc(pool.max);
  const filler = heap.alloc(heap.stats().largestFree - 6000);
  const before = [heap.stats().used, pool.inspect()];
  expectCode(
    () => pool.alloc(MiB),
    'ERR_OUT_OF_MEMORY',
    /1048576 bytes.*in use.*largest free piece is 5984.*larger size/,
  );
  // The allocation would fit, but not the block for its record.
  expectCode(() => pool.alloc(5000), 'ERR_OUT_OF_MEMORY');
  // The block would fit, but not the name.
  expectCode(() => pool.child({ blockSize: 4096, name: 'x'.repeat(2000) }), 'ERR_OUT_OF_MEMORY');
  expect([heap.stats().used, pool.inspect()]).toEqual(before);
  heap.free(filler);
  expect(pool.free(pool.alloc(5000))).toBe(true);
  pool.destroy();
  expectEmpty(heap);
});

test('array gives zeroed views of every type, in reused memory too', () => {
  const pool = newHeap().createPool();
  for (const type of [Int8Array, Uint8ClampedArray, Uint16Array, Float32Array, Float64Array, BigInt64Array]) {
    for (const length of [0, 3, 100, 5000]) {
      const view = pool.array(type, length);
      expect([view.constructor, view.length, view.buffer === pool.heap.buffer, view.some(Boolean)]).toEqual([
        type,
        length,
        true,
        false,
      ]);
      new Uint8Array(view.buffer, view.byteOffset, view.byteLength).fill(0xff);
      pool.reset();
    }
  }
});

test('copy takes strings and any part of any view', () => {
  const pool = newHeap().createPool();
  for (const text of ['', 'plain', 'é€😀', '€'.repeat(3000)])
    expect(Buffer.from(pool.copy(text)).toString()).toBe(text);
  const source = Uint8Array.from({ length: 20_000 }, (_, i) => i * 7);
  for (const size of [0, 64, 65, 255, 256, 19_000]) {
    const part = source.subarray(3, 3 + size);
    expect(Buffer.compare(pool.copy(pool.copy(part)), part)).toBe(0);
  }
  const copy = pool.copy(Float64Array.of(1, 2, 3).subarray(1));
  expect([...new Float64Array(copy.buffer, copy.byteOffset, 2)]).toEqual([2, 3]);
  expect([...pool.copy(new DataView(source.buffer, 1, 2))]).toEqual([7, 14]);
});

test('from copies a typed array of any type, and keeps the type', () => {
  const pool = newHeap().createPool();
  class Subclass extends Int16Array {}
  const sources = [
    Float64Array.of(1.5, -0, NaN).subarray(1),
    BigInt64Array.of(-1n),
    Uint8ClampedArray.of(7),
    Buffer.from('text'),
    new Float32Array(0),
    Int32Array.from({ length: 5000 }, (_, i) => i),
  ];
  for (const source of sources) {
    pool.allocUnaligned(1);
    const copy = pool.from(source);
    expect([copy.constructor, copy.buffer === pool.heap.buffer, [...copy]]).toEqual([
      source.constructor,
      true,
      [...source],
    ]);
  }
  expect(pool.from(Subclass.of(3)).constructor).toBe(Int16Array);
  for (const bad of [[1], 'text', undefined, new DataView(new ArrayBuffer(8)), new ArrayBuffer(8)])
    expectCode(() => pool.from(bad), 'ERR_INVALID_ARGUMENT', /must be a typed array/);
});

test('free takes only live large allocations of its own pool', () => {
  const heap = newHeap();
  const pool = heap.createPool();
  const large = pool.alloc(5000);
  for (const ptr of [
    0,
    pool.alloc(16),
    large + 16,
    heap.alloc(5000),
    pool.child().alloc(5000),
    large + 2 ** 32,
    NaN,
  ]) {
    expect(pool.free(ptr)).toBe(false);
  }
  expect([pool.free(large), pool.free(large)]).toEqual([true, false]);
});

test('resize never reaches into a header', () => {
  const pool = newHeap().createPool();
  const ptr = pool.alloc(8);
  expect(pool.resize(ptr - 40, 48, 0)).toBe(false);
  expect(pool.resize(ptr, 8, 16384 - 80)).toBe(true);
  expect(pool.resize(ptr, 16384 - 80, 16384 - 79)).toBe(false);
});

test('a destroyed pool refuses all use, even when another has its memory', async () => {
  const heap = newHeap();
  const pool = heap.createPool({ name: 'old' });
  pool.destroy();
  const heir = heap.createPool();
  const before = heir.inspect();
  for (const [method, ...args] of [
    ['alloc', 0],
    ['allocUnaligned', 8],
    ['allocZeroed', 8],
    ['allocAligned', 8, 8],
    ['free', 16],
    ['resize', 16, 0, 0],
    ['array', Uint8Array, 1],
    ['copy', 'x'],
    ['from', new Uint8Array(1)],
    ['addCleanup', () => {}],
    ['child'],
    ['reset'],
    ['inspect'],
  ]) {
    expectCode(() => pool[method](...args), 'ERR_POOL_DESTROYED', /"old"/);
  }
  await expect(pool.resetAsync()).rejects.toMatchObject({ code: 'ERR_POOL_DESTROYED' });
  pool.destroy();
  await pool.destroyAsync();
  expect(heir.inspect()).toEqual(before);
});

describe('children', () => {
  test('cost their parent nothing once they are gone', () => {
    const heap = newHeap();
    const parent = heap.createPool();
    const before = [heap.stats().used, parent.inspect()];
    for (let i = 0; i < 10_000; i++) parent.child().destroy();
    expect([heap.stats().used, parent.inspect()]).toEqual(before);
  });

  test('nest 100,000 deep', async () => {
    const heap = new Heap({ size: 64 * MiB });
    for (const end of ['destroy', 'destroyAsync']) {
      const root = heap.createPool({ blockSize: 112, limit: 32 * MiB });
      let pool = root;
      for (let depth = 0; depth < 100_000; depth++) pool = pool.child({ blockSize: 112 });
      let ran = false;
      pool.addCleanup(() => (ran = true));
      let depth = 0;
      for (let snapshot = root.inspect(); snapshot.children.length > 0; [snapshot] = snapshot.children)
        depth++;
      await root[end]();
      expect([depth, ran]).toEqual([100_000, true]);
      expectEmpty(heap);
    }
  });
});

test('limit covers blocks, large allocations and children, and is refunded', () => {
  const pool = newHeap().createPool({ name: 'request', blockSize: KiB, limit: 10 * KiB });
  const child = pool.child({ blockSize: KiB, limit: MiB });
  const large = child.alloc(8 * KiB);
  for (const action of [
    () => pool.allocAligned(1, 8),
    () => child.child({ blockSize: KiB }),
    () => child.alloc(child.max),
  ]) {
    expectCode(action, 'ERR_OUT_OF_MEMORY', /"request".*10240.*limit is 10240/);
  }
  child.free(large);
  child.alloc(8 * KiB);
  pool.reset();
  expect(pool.inspect().children).toEqual([]);
  pool.alloc(9 * KiB);
});

describe('log', () => {
  test('tells the classic experiment', () => {
    const events = [];
    const pool = newHeap().createPool({
      blockSize: 512,
      name: 'classic',
      log: (event) => events.push(event),
    });
    const [a, b, c] = [416, 216, 624].map((size) => pool.alloc(size));
    const { data } = pool.addCleanup(() => events.push({ type: 'the handler', pool: 'classic' }), 8);
    const [first, second] = pool.inspect().blocks.map(({ address }) => address);
    pool.destroy();

    expect([a, b, data]).toEqual([first + 80, second + 32, second + 272]);
    expect(events).toEqual(
      [
        { type: 'create', address: first, size: 512 },
        { type: 'alloc', address: a, size: 416, path: 'small', purpose: 'data' },
        { type: 'alloc', address: b, size: 216, path: 'block', purpose: 'data' },
        { type: 'alloc', address: c, size: 624, path: 'large', purpose: 'data' },
        { type: 'alloc', address: first + 496, size: 16, path: 'small', purpose: 'large-record' },
        { type: 'alloc', address: second + 248, size: 24, path: 'small', purpose: 'cleanup-record' },
        { type: 'alloc', address: data, size: 8, path: 'small', purpose: 'cleanup-data' },
        { type: 'cleanup-add', data },
        { type: 'cleanup-run', data },
        { type: 'the handler' },
        { type: 'destroy' },
        { type: 'free', address: c, size: 624, kind: 'large' },
        { type: 'free', address: first, size: 512, kind: 'block' },
        { type: 'free', address: second, size: 512, kind: 'block' },
      ].map((event) => ({ ...event, pool: 'classic' })),
    );
  });

  test('tells of free and reset', () => {
    const types = [];
    const pool = newHeap().createPool({ log: ({ type }) => types.push(type) });
    pool.free(pool.alloc(5000));
    pool.reset();
    expect(types).toEqual(['create', 'alloc', 'alloc', 'free', 'reset']);
  });

  test('that throws stops no cleanup and leaks nothing', () => {
    const heap = newHeap();
    let broken = true;
    const log = () => {
      if (broken) throw new Error('log');
    };
    expect(() => heap.createPool({ log })).toThrow('log');
    broken = false;
    const pool = heap.createPool({ log });
    let ran = 0;
    pool.addCleanup(() => ran++);
    broken = true;
    expect(() => pool.alloc(5000)).toThrow('log');
    expect(caught(() => pool.destroy())).toBeInstanceOf(AggregateError);
    expect(ran).toBe(1);
    expectEmpty(heap);
  });
});
