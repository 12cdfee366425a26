import { describe, expect, test } from 'vitest';
import { loadKernel } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';
import { kernelFile, Node, withKernel } from './kernel-helpers.js';
import { seeded } from './seeded.js';

describe.each([false, true])('with debug: %s', (debug) => {
  test.each([1, 2, 3])(
    'random calls on several pools keep all bytes apart and aligned, seed %i',
    async (seed) => {
      const { heap, own, kernel, c } = await withKernel({ debug, size: 64 * MiB });
      const other = await loadKernel(own, kernelFile('main-2'));
      const random = seeded(seed);
      const pools = [112, 256, 4096, 16_384].map((blockSize) => heap.createPool({ blockSize }));
      const bytesOf = ({ ptr, size }) => heap.u8.subarray(ptr, ptr + size);
      const isIntact = (each) => bytesOf(each).every((byte) => byte === each.byte);
      let live = [];
      for (let step = 0; step < 6000; step++) {
        const pool = pools[random(pools.length)];
        const size = random([20, 300, 4200, 9000][random(4)]);
        const user = random(2) === 0 ? kernel : other;
        const call = (name, ...args) => user.withPool(pool, () => user.exports[`c_${name}`](...args));
        const action = random(live.length === 0 ? 4 : 8);
        const [old] = action < 4 ? [] : live.splice(random(live.length), 1);
        const next = { pool: old?.pool ?? pool, size, byte: 1 + random(255), alignment: 16 };
        if (action === 0) next.ptr = call('malloc', size);
        else if (action === 1) next.ptr = call('calloc', size, 1);
        else if (action === 2) next.ptr = call('aligned_alloc', (next.alignment = 16 << random(6)), size);
        else if (action === 3) next.ptr = pool.allocUnaligned(size);
        else if (old.alignment === 0) continue;
        else if (action < 6) next.ptr = call('realloc', old.ptr, size);
        else next.ptr = isIntact(old) ? call('free', old.ptr) : 0;
        if (next.ptr === undefined) continue;
        if (action === 3) next.alignment = 0;
        expect([next.ptr > 0, next.ptr % (next.alignment || 1)]).toEqual([true, 0]);
        if (action === 1) expect(isIntact({ ...next, byte: 0 })).toBe(true);
        if (old !== undefined)
          expect(isIntact({ ...old, ptr: next.ptr, size: Math.min(size, old.size) })).toBe(true);
        c.fill(next.ptr, 0, size, next.byte);
        live.push(next);
        if (random(300) > 0) continue;
        expect(live.every(isIntact)).toBe(true);
        heap.check();
        pool.reset();
        live = live.filter((each) => each.pool !== pool);
      }
      for (const pool of [own, ...pools]) pool.destroy();
      expectEmpty(heap);
    },
  );

  test.each([64, 4000, 100_000])(
    'a long loop of malloc and free, of up to %i bytes, stays bounded',
    async (max) => {
      const { heap, kernel, c } = await withKernel({ debug });
      const rounds = debug ? 20_000 : 1_000_000;
      const pool = heap.createPool();
      const before = heap.stats().used;
      expect(kernel.withPool(pool, () => c.churn(rounds, max))).toBe(rounds);
      // Each of the 256 sizes keeps the most that were ever live at once.
      expect(heap.stats().used - before).toBeLessThan(max === 64 || debug ? 32 * KiB : 4 * MiB);
    },
  );

  test('in a full pool they return null, and realloc leaves the old bytes', async () => {
    const { heap, kernel, c } = await withKernel({ debug });
    const pool = heap.createPool({ limit: 64 * KiB });
    kernel.withPool(pool, () => {
      const first = c.c_memset(c.c_malloc(100), 9, 100);
      let last = 0;
      for (let ptr = first; ptr !== 0; ptr = c.c_malloc(100)) last = ptr;
      const failures = [
        c.c_calloc(10, 10),
        c.c_realloc(first, 5000),
        c.c_aligned_alloc(64, 5000),
        c.c_realloc(0, 200),
      ];
      expect([...failures, heap.u8[first + 99]]).toEqual([0, 0, 0, 0, 9]);
      c.c_free(last);
      expect(c.c_malloc(100)).toBeGreaterThan(0);
    });
    const absurd = [
      c.c_malloc(-1),
      c.c_malloc(2 ** 31),
      c.c_calloc(2 ** 16, 2 ** 16),
      c.c_realloc(c.c_malloc(1), -8),
    ];
    expect([...absurd, ...[0, 24, 2 ** 31].map((alignment) => c.c_aligned_alloc(alignment, 8))]).toEqual(
      Array(7).fill(0),
    );
    heap.check();
  });

  test("realloc of the kernel's own allocation inside withPool stays in the kernel's pool", async () => {
    const { heap, kernel, c } = await withKernel({ debug });
    let ptr = c.c_memset(c.c_malloc(10), 7, 10);
    for (const size of [100, 3000, 50_000, 20]) {
      const pool = heap.createPool();
      const empty = pool.inspect();
      ptr = kernel.withPool(pool, () => c.c_realloc(ptr, size));
      expect(pool.inspect()).toEqual(empty);
      pool.destroy();
    }
    expect([...heap.u8.subarray(ptr, ptr + 10)]).toEqual(Array(10).fill(7));
  });

  test('free and realloc refuse what is freed, was never allocated, or has ended with its pool', async () => {
    const { heap, own, kernel, c } = await withKernel({ debug });
    const pool = heap.createPool();
    const ended = kernel.withPool(pool, () => [c.c_malloc(8), c.c_malloc(9000)]);
    const [live, ...freed] = [64, 8, 9000].map((size) => c.c_malloc(size));
    pool.reset();
    for (const ptr of [...freed, 0]) c.c_free(ptr);
    for (const ptr of [
      ...ended,
      ...freed,
      live + 1,
      live + 16,
      own.allocZeroed(32) + 16,
      own.alloc(9000),
      16,
      -16,
    ]) {
      expectCode(() => c.c_free(ptr), 'ERR_INVALID_POINTER', /called free with/);
      expectCode(() => c.c_realloc(ptr, 8), 'ERR_INVALID_POINTER', /called realloc with/);
    }
    heap.check();
  });

  test('JavaScript reads a tree that C has built', async () => {
    const { heap, kernel, c } = await withKernel({ debug });
    const pool = heap.createPool();
    const root = Node.at(
      pool,
      kernel.withPool(pool, () => c.tree(0, 3000)),
    );
    const inOrder = (node) =>
      node === null ? [] : [...inOrder(node.left), node.value, ...inOrder(node.right)];
    expect(inOrder(root)).toEqual([...Array(3000).keys()]);
  });
});

test('realloc copies seldom while an allocation grows byte by byte', async () => {
  const { c } = await withKernel();
  let [ptr, moves] = [0, 0];
  for (let size = 1; size <= MiB; size++) {
    const next = c.c_realloc(ptr, size);
    if (next !== ptr) moves++;
    ptr = next;
  }
  expect(moves).toBeLessThan(60);
});

test('realloc takes no more than was asked for, if only that fits', async () => {
  const { heap, kernel, c } = await withKernel();
  const pool = heap.createPool({ limit: 16 * KiB + 201_000 });
  expect(kernel.withPool(pool, () => c.c_realloc(c.c_malloc(100_000), 100_001))).toBeGreaterThan(0);
});

test('a write over the header of a freed allocation is found before it is handed out again', async () => {
  const { c } = await withKernel();
  const [first, second] = [c.c_malloc(8), c.c_malloc(8)];
  c.c_free(second);
  c.fill(first, 12, 16, 1);
  expectCode(() => c.c_malloc(8), 'ERR_CORRUPTION', new RegExp(`freed allocation at ${second}`));
});

test.each([1, 100, 5000])(
  'debug mode finds one byte that C writes behind %i, at the free and at the end',
  async (size) => {
    const { heap, kernel, c } = await withKernel({ debug: true });
    const pool = heap.createPool({ name: 'task' });
    const [freed, kept] = kernel.withPool(pool, () => [
      c.c_malloc(size),
      c.c_realloc(c.c_malloc(size + 1), size),
    ]);
    for (const ptr of [freed, kept]) c.fill(ptr, 0, size + 1, 1);
    const report = (ptr) =>
      new RegExp(`Overrun in pool "task": the allocation of ${size} bytes at ${ptr} .* offset ${size}`);
    expectCode(() => c.c_free(freed), 'ERR_CORRUPTION', report(freed));
    expectCode(() => pool.destroy(), 'ERR_CORRUPTION', report(kept));
  },
);

test('the functions for bytes do what C says', async () => {
  const { own, c } = await withKernel();
  const text = own.copy('abcdefgh\0');
  const at = (index) => text.byteOffset + index;
  expect([c.c_memmove(at(2), text, 5), c.c_memset(text, 0x178, 1), c.c_memcpy(at(7), at(3), 1)]).toEqual(
    [2, 0, 7].map(at),
  );
  expect([Buffer.from(text).toString(), c.c_strlen(text), c.c_strlen(at(8))]).toEqual(['xbabcdeb\0', 8, 0]);
  const [low, high] = [own.copy(Uint8Array.of(1, 2)), own.copy(Uint8Array.of(1, 200))];
  const orders = [c.c_memcmp(low, high, 2), c.c_memcmp(high, low, 2), c.c_memcmp(low, high, 1)];
  expect(orders.map(Math.sign)).toEqual([-1, 1, 0]);
  expect(() => c.c_memset(text, 0, -1)).toThrow(WebAssembly.RuntimeError);
});
