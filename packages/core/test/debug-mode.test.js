import { expect, test } from 'vitest';
import { Heap } from '../src/index.js';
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
