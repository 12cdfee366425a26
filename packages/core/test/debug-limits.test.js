// The bounds of debug mode. Taking a site takes microseconds, so here all have the same.

import { expect, test, vi } from 'vitest';
import { Heap, inspectHeap } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';

vi.mock('../src/debug/sites.js', () => ({ UNKNOWN: 'unknown', siteAbove: () => 'here' }));
vi.mock('../src/debug/limits.js', async (original) => ({ ...(await original()), MAX_CHUNKS: 50_000 }));

/** How many allocations of this size are freed before the address of the first comes back. */
function turnsUntilReuse(heapSize, size) {
  const heap = new Heap({ size: heapSize, debug: true });
  const first = heap.alloc(size);
  heap.free(first);
  for (let turns = 0; ; turns++) {
    const ptr = heap.alloc(size);
    if (ptr === first) return turns;
    heap.free(ptr);
  }
}

test('freed memory waits until 4,096 pieces, 32 MiB or a quarter of the heap have been freed after it', () => {
  expect(turnsUntilReuse(256 * MiB, 16)).toBe(4096);
  expect(turnsUntilReuse(256 * MiB, MiB)).toBe(32);
  expect(turnsUntilReuse(MiB, 16 * KiB)).toBe(16);
  expect(turnsUntilReuse(256 * MiB, 40 * MiB)).toBe(1);
});

test('the quarantine counts as free on any thread, and gives way to an allocation, which throws no finding', () => {
  const heap = new Heap({ size: MiB, debug: true });
  const empty = heap.stats().largestFree;
  const pool = heap.createPool();
  const views = [pool.copy('a'), pool.array(Uint8Array, 9000)];
  pool.destroy();
  for (const view of views) view[0] = 1;
  expect(inspectHeap(structuredClone(heap.buffer)).stats).toMatchObject({ used: 0, largestFree: empty });
  heap.free(heap.alloc(empty));
  expectCode(() => heap.check(), 'ERR_CORRUPTION', /^Stale write.* 9000 bytes/);
  expectCode(() => heap.check(), 'ERR_CORRUPTION', /^Stale write.* 1 bytes/);
  expectEmpty(heap);
});

test('at most 64 findings wait', () => {
  const heap = new Heap({ size: MiB, debug: true });
  for (let i = 0; i < 100; i++) {
    const ptr = heap.alloc(8);
    heap.free(ptr);
    heap.u8[ptr] = 0;
  }
  for (let i = 0; i < 64; i++) expectCode(() => heap.check(), 'ERR_CORRUPTION');
  expectEmpty(heap);
});

test('a pool takes more than 2²⁴ small allocations', () => {
  const pool = new Heap({ size: 300 * MiB, debug: true }).createPool();
  for (let i = 0; i <= 2 ** 24; i++) pool.alloc(0);
  expect(pool.sites()).toEqual([{ site: 'here', kind: 'allocation', count: 2 ** 24 + 1, bytes: 0 }]);
}, 180_000);

test('too many blocks and large allocations get a clear error', () => {
  const heap = new Heap({ size: 4 * MiB, debug: true });
  const [first] = Array.from({ length: 50_000 }, () => heap.alloc(0));
  expectCode(() => heap.alloc(0), 'ERR_OUT_OF_MEMORY', /cannot follow more than 50000 blocks and large/);
  heap.free(first);
  heap.alloc(0);
  heap.check();
});
