import { expect, test } from 'vitest';
import { Chain, Heap, Interner, inspectHeap, PoolArray } from '../src/index.js';
import { caught, expectCode, expectEmpty, MiB } from './helpers.js';

function setUp() {
  const heap = new Heap({ size: MiB, debug: true });
  return { heap, pool: heap.createPool({ name: 'parser' }) };
}

test('poisons fresh and freed memory', () => {
  const { heap, pool } = setUp();
  const pointers = [heap.alloc(10), pool.alloc(10), pool.allocUnaligned(10), pool.alloc(5000)];
  const bytes = () => new Set(pointers.flatMap((ptr) => [...heap.u8.subarray(ptr, ptr + 10)]));
  expect(bytes()).toEqual(new Set([0xcd]));
  expect([...pool.array(Uint8Array, 3)]).toEqual([0, 0, 0]);
  heap.free(pointers[0]);
  pool.destroy();
  expect(bytes()).toEqual(new Set([0xdd]));
});

for (const size of [0, 13, 4095, 5000]) {
  test.each(['check', 'reset', 'destroy'])(`%s names an overrun of ${size} bytes by one`, (when) => {
    const { heap, pool } = setUp();
    const ptr = pool.alloc(size);
    pool.alloc(8);
    heap.u8.fill(1, ptr, ptr + size);
    heap.check();
    heap.u8[ptr + size] = 1;
    const report = new RegExp(`pool "parser".* ${size} bytes at ${ptr} .* offset ${size}\\.`);
    expectCode(() => (when === 'check' ? heap : pool)[when](), 'ERR_CORRUPTION', report);
    if (when === 'check') return;
    pool.destroy();
    expectEmpty(heap);
  });
}

test('free reports an overrun, and still frees', () => {
  const { heap, pool } = setUp();
  for (const [owner, name] of [
    [pool, /pool "parser"/],
    [heap, /the heap/],
  ]) {
    const ptr = owner.alloc(5001);
    heap.u8[ptr + 5003] = 0;
    expectCode(() => owner.free(ptr), 'ERR_CORRUPTION', name);
  }
  pool.destroy();
  expectEmpty(heap);
});

test('a long overrun through records is blamed on its source, and cleanups still run', () => {
  const { heap, pool } = setUp();
  const ptr = pool.alloc(8);
  pool.alloc(5000);
  let ran = false;
  pool.addCleanup(() => (ran = true));
  heap.u8.fill(0x41, ptr, ptr + 500);
  expectCode(() => pool.destroy(), 'ERR_CORRUPTION', new RegExp(`8 bytes at ${ptr}`));
  expect(ran).toBe(true);
  expectEmpty(heap);
});

test("a child's overrun is reported beside handlers' errors", () => {
  const { heap, pool } = setUp();
  heap.u8[pool.child({ name: 'inner' }).alloc(4) + 4] = 0;
  pool.addCleanup(() => JSON.parse('{'));
  expect(caught(() => pool.destroy()).errors).toMatchObject([
    { name: 'SyntaxError' },
    { message: expect.stringContaining('"inner"') },
  ]);
});

test('resize moves the guard', () => {
  const { heap, pool } = setUp();
  const ptr = pool.alloc(8);
  expect(pool.resize(ptr, 8, 64)).toBe(true);
  heap.u8.fill(1, ptr, ptr + 64);
  expect(pool.resize(ptr, 64, 4)).toBe(true);
  heap.check();
  heap.u8[ptr + 4] = 1;
  expectCode(() => heap.check(), 'ERR_CORRUPTION', /4 bytes/);
});

test('largestFree can be allocated, and one byte more cannot', () => {
  const { heap } = setUp();
  const { largestFree } = heap.stats();
  expect(inspectHeap(heap.buffer).stats.largestFree).toBe(largestFree);
  expectCode(() => heap.alloc(largestFree + 1), 'ERR_OUT_OF_MEMORY');
  heap.free(heap.alloc(largestFree));
});

test.each([
  ['a reset', (pool, size) => [pool.alloc(size), pool.reset()]],
  ['a resize to nothing', (pool, size) => pool.resize(pool.alloc(size), size, 0)],
  ['an array that is destroyed', (pool, size) => new PoolArray(pool, Uint8Array, size).destroy()],
])('a pool does not grow with turns that end in %s', (_, turn) => {
  for (const blockSize of [112, 1024, 4176]) {
    const pool = setUp().heap.createPool({ blockSize });
    for (const size of [1, pool.max - 16, pool.max - 15, pool.max]) {
      turn(pool, size);
      const { length } = pool.inspect().blocks;
      for (let i = 0; i < 100; i++) turn(pool, size);
      expect([blockSize, size, pool.inspect().blocks.length]).toEqual([blockSize, size, length]);
    }
  }
});

test.each(
  Object.entries({
    'what a resize cuts off'(pool) {
      const view = pool.copy('x'.repeat(100));
      pool.resize(view.byteOffset, 100, 10);
      return view.subarray(10 + 16);
    },
    'a later block at a reset'(pool) {
      const views = Array.from({ length: 10 }, () => pool.copy('x'.repeat(4000)));
      pool.reset();
      return views.flatMap((view) => [...view]);
    },
    'the store that an array has outgrown'(pool) {
      const array = new PoolArray(pool, Uint8Array, 0);
      array.resize(50);
      const view = array.view();
      pool.alloc(1);
      array.resize(500);
      return view;
    },
    'a destroyed array that is not last'(pool) {
      const array = new PoolArray(pool, Uint8Array, 0);
      array.resize(50);
      const view = array.view();
      pool.alloc(1);
      array.destroy();
      return view;
    },
    'the keys that an interner has moved'(pool) {
      const interner = new Interner(pool);
      const view = interner.key(interner.intern(Buffer.from('first')));
      interner.intern(Buffer.alloc(3000));
      return view;
    },
    'a cleared chain'(pool) {
      const chain = new Chain(pool, 64);
      chain.append('x'.repeat(200));
      const views = chain.views();
      chain.clear();
      return views.flatMap((view) => [...view]);
    },
  }),
)('poisons %s', (_, giveBack) => {
  const { heap, pool } = setUp();
  expect(new Set(giveBack(pool))).toEqual(new Set([0xdd]));
  heap.check();
});
