import { describe, expect, test } from 'vitest';
import { Heap, inspectHeap, PoolArray } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';

test('is 256 MiB of shared memory by default, with views of all of it', () => {
  const heap = new Heap();
  expect(heap.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(heap.stats()).toMatchObject({ size: 256 * MiB, used: 0, peak: 0 });
  for (const name of ['u8', 'i32', 'u32', 'f64', 'view']) expect(heap[name].byteLength).toBe(256 * MiB);
});

test('merges free neighbours on both sides, and remembers its peak', () => {
  const heap = new Heap({ size: MiB });
  const [a, b, c] = [1, 2, 3, 4].map(() => heap.alloc(200 * KiB));
  for (const ptr of [a, c, b]) heap.free(ptr);
  expect(heap.alloc(600 * KiB)).toBe(a);
  expect(heap.stats()).toMatchObject({ used: 800 * KiB + 32, peak: 800 * KiB + 64 });
});

test.each([1, 7, 8, 255, 257, 8191, 8200, 100_003])(
  'allocZeroed(%i) zeroes just that much of used memory',
  (size) => {
    const heap = new Heap({ size: MiB });
    const dirty = heap.alloc(size + 1);
    heap.u8.fill(9, dirty, dirty + size + 1);
    heap.free(dirty);
    const ptr = heap.allocZeroed(size);
    expect(heap.u8.indexOf(9, ptr)).toBe(ptr + size);
  },
);

test('free refuses foreign, inner and freed pointers, and changes nothing', () => {
  const heap = new Heap({ size: MiB });
  const pool = heap.createPool();
  const [kept, freed, merged] = [heap.alloc(64), heap.alloc(64), heap.alloc(64)];
  const ofPool = [pool.alloc(8), pool.alloc(5000), pool.inspect().blocks[0].address];
  heap.free(freed);
  heap.free(merged);
  const before = heap.stats();
  for (const ptr of [
    0,
    -16,
    freed,
    merged,
    kept + 16,
    kept + 0.5,
    kept + 2 ** 32,
    MiB,
    NaN,
    `${kept}`,
    1n,
    undefined,
    ...ofPool,
  ]) {
    expectCode(() => heap.free(ptr), 'ERR_INVALID_POINTER');
  }
  expect(heap.stats()).toEqual(before);
  heap.check();
});

test('a pointer of an earlier heap in the same buffer is foreign', () => {
  const first = new Heap({ size: MiB });
  const [, stale] = [first.alloc(64), first.alloc(64), first.alloc(64)];
  expectCode(() => new Heap({ buffer: first.buffer }).free(stale), 'ERR_INVALID_POINTER');
});

test.each([
  [{ size: -1 }, /size.*-1/],
  [{ size: 100 }, /4096/],
  [{ size: 2 ** 31 + 1 }, /2147483648/],
  [{ size: '1mb' }, /"1mb"/],
  [{ sise: 5000 }, /"sise"/],
  [{ debug: 1 }, /debug/],
  [{ offset: 16 }, /buffer/],
  [{ buffer: new ArrayBuffer(8192) }, /SharedArrayBuffer/],
  [{ buffer: new SharedArrayBuffer(8192, { maxByteLength: 16384 }) }, /growable/],
  [{ buffer: new SharedArrayBuffer(8192), offset: 8 }, /multiple of 16/],
  [{ buffer: new SharedArrayBuffer(8192), offset: 16, size: 8192 }, /8176/],
  [null, /object/],
])('refuses the options %o', (options, message) => {
  expectCode(() => new Heap(options), 'ERR_INVALID_ARGUMENT', message);
});

test('check finds a write past an allocation, without debug mode', () => {
  const heap = new Heap({ size: MiB });
  const ptr = heap.alloc(32);
  heap.alloc(32);
  heap.u8.fill(0x41, ptr, ptr + 48);
  expectCode(() => heap.check(), 'ERR_CORRUPTION', new RegExp(`follows the chunk at ${ptr}`));
  expectCode(() => heap.free(ptr), 'ERR_CORRUPTION');
});

test('check finds a damaged pool header or record', () => {
  for (const offset of [0, 4, 8, 32, 36, 40, 44, 48, 56, 80, 84, 92, 96, 100]) {
    const heap = new Heap({ size: MiB });
    const pool = heap.createPool();
    pool.alloc(5000);
    pool.addCleanup(() => {});
    heap.i32[(pool.inspect().blocks[0].address + offset) >> 2] = 0x41414141;
    expectCode(() => heap.check(), 'ERR_CORRUPTION', /in pool "pool"/);
  }
});

describe('at 2 GiB', () => {
  test('pointers near the top work', () => {
    const heap = new Heap({ size: 2 ** 31 });
    const filler = heap.alloc(2 ** 31 - MiB);
    const pool = heap.createPool({ name: 'top', blockSize: 4096 });
    const numbers = new PoolArray(pool, Float64Array);
    for (let i = 0; i < 10_000; i++) numbers.push(i);
    const text = pool.copy('é'.repeat(5000));
    const zeros = pool.array(Int32Array, 50_000);
    expect(pool.free(pool.allocAligned(100, 4096))).toBe(true);
    let last = 0;
    const fill = () => {
      for (;;) last = Math.max(last, pool.alloc(1000));
    };
    expectCode(fill, 'ERR_OUT_OF_MEMORY');

    expect(last).toBeGreaterThan(2 ** 31 - 8 * KiB);
    expect(numbers.get(9999)).toBe(9999);
    expect(Buffer.from(text).toString()).toBe('é'.repeat(5000));
    expect(zeros.some(Boolean)).toBe(false);
    expect(inspectHeap(heap.buffer)).toEqual({
      stats: { ...heap.stats(), size: 2 ** 31 },
      pools: [pool.inspect()],
    });
    pool.destroy();
    heap.free(filler);
    expectEmpty(heap);
    heap.free(heap.alloc(heap.stats().largestFree));
  });

  test.each([2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 32 + 8, 2 ** 53])(
    'a size of %i is refused, never wrapped',
    (size) => {
      const heap = new Heap({ size: 2 ** 31 });
      const pool = heap.createPool();
      const before = pool.inspect();
      for (const owner of [heap, pool]) {
        expectCode(() => owner.alloc(size), 'ERR_OUT_OF_MEMORY', new RegExp(`${size} bytes`));
        expectCode(() => owner.allocZeroed(size), 'ERR_OUT_OF_MEMORY');
        expectCode(() => owner.allocAligned(size, 2 ** 30), 'ERR_OUT_OF_MEMORY');
      }
      expectCode(() => pool.allocUnaligned(size), 'ERR_OUT_OF_MEMORY');
      expectCode(() => pool.array(Float64Array, size), 'ERR_OUT_OF_MEMORY');
      expectCode(() => pool.addCleanup(() => {}, size), 'ERR_OUT_OF_MEMORY');
      expectCode(() => heap.createPool({ blockSize: size - 1 }), 'ERR_OUT_OF_MEMORY');
      expect(pool.resize(pool.alloc(0), 0, size)).toBe(false);
      expect(pool.inspect()).toEqual(before);
    },
  );
});

test('WebAssembly reads a pool allocation of a heap inside its memory', () => {
  const section = (id, ...bytes) => [id, bytes.length, ...bytes];
  // (import "e" "m" (memory 4 4 shared))
  // (func (export "sum") (param i32) (result f64) (f64.add (f64.load (local.get 0)) (f64.load offset=8 (local.get 0))))
  const body = [0, 0x20, 0, 0x2b, 3, 0, 0x20, 0, 0x2b, 3, 8, 0xa0, 0x0b];
  const binary = Uint8Array.from([
    ...Buffer.from('\0asm\x01\0\0\0'),
    ...section(1, 1, 0x60, 1, 0x7f, 1, 0x7c),
    ...section(2, 1, ...Buffer.from('\x01e\x01m'), 2, 3, 4, 4),
    ...section(3, 1, 0),
    ...section(7, 1, ...Buffer.from('\x03sum'), 0, 0),
    ...section(10, 1, body.length, ...body),
  ]);
  const memory = new WebAssembly.Memory({ initial: 4, maximum: 4, shared: true });
  const { sum } = new WebAssembly.Instance(new WebAssembly.Module(binary), { e: { m: memory } }).exports;
  const all = new Uint8Array(memory.buffer).fill(7);

  const heap = new Heap({ buffer: memory.buffer, offset: 64 * KiB, size: 128 * KiB });
  const pool = heap.createPool({ name: 'wasm' });
  const pair = pool.array(Float64Array, 2);
  pair.set([1.5, 40.5]);
  expect(sum(pair.byteOffset)).toBe(42);
  expect(inspectHeap(memory.buffer, 64 * KiB).pools[0].name).toBe('wasm');

  heap.allocZeroed(heap.stats().largestFree);
  expect([...all.subarray(0, 64 * KiB), ...all.subarray(192 * KiB)].every((byte) => byte === 7)).toBe(true);
});
