import { expect, test } from 'vitest';
import { formatPool, Heap, inspectHeap } from '../src/index.js';
import { expectCode, KiB, MiB } from './helpers.js';
import { seeded } from './seeded.js';

function busyHeap() {
  const heap = new Heap({ size: 32 * KiB });
  for (const name of ['één', 'twee 😀']) {
    const pool = heap.createPool({ name, blockSize: 256 });
    for (let i = 0; i < 12; i++) pool.addCleanup(() => {}, i * 40);
    pool.child({ blockSize: 128 }).alloc(100);
  }
  heap.createPool({ blockSize: 128 }).destroy();
  return heap;
}

test('inspectHeap sees what the owner sees, and writes nothing', () => {
  const heap = busyHeap();
  const before = heap.u8.slice();
  const { stats, pools } = inspectHeap(structuredClone(heap.buffer));
  expect(stats).toEqual(heap.stats());
  expect(pools).toMatchObject(
    ['één', 'twee 😀'].map((name) => ({ name, cleanups: 12, children: [{ large: [{ size: 100 }] }] })),
  );
  expect(Buffer.compare(before, heap.u8)).toBe(0);
});

test('inspectHeap refuses what is not a heap of its version', () => {
  const heap = new Heap({ size: MiB });
  expectCode(() => inspectHeap(heap), 'ERR_INVALID_ARGUMENT', /SharedArrayBuffer/);
  expectCode(
    () => inspectHeap(heap.buffer, 64 * KiB),
    'ERR_INVALID_ARGUMENT',
    /No heap starts at offset 65536/,
  );
  heap.i32[1] = 99;
  expectCode(() => inspectHeap(heap.buffer), 'ERR_INVALID_ARGUMENT', /version 99/);
});

test('a read of a torn heap ends, and stays in bounds', () => {
  const heap = busyHeap();
  const sound = heap.i32.slice();
  const meaningful = [...sound.keys()].filter((i) => i > 1 && sound[i] !== 0);
  const random = seeded(1);
  const anyWord = () => meaningful[random(meaningful.length)];
  const inBounds = ({ address, size, used = 0 }) =>
    address > 0 && size >= used && used >= 0 && address + size <= 32 * KiB;
  const isSane = (pool) => [...pool.blocks, ...pool.large].every(inBounds) && pool.children.every(isSane);

  for (let round = 0; round < 5000; round++) {
    heap.i32.set(sound);
    // Pointers copied from elsewhere make cycles, which random numbers hardly ever do.
    for (let n = random(30); n >= 0; n--)
      heap.i32[anyWord()] = random(3) === 0 ? random(2 ** 32) : sound[anyWord()];
    const { stats, pools } = inspectHeap(heap.buffer);
    expect(
      pools.every(isSane) && Object.values(stats).every((value) => value >= 0 && value <= 32 * KiB),
    ).toBe(true);
    for (const pool of pools) formatPool(pool);
  }
});

test('formatPool draws blocks, lists and children', () => {
  const pool = new Heap({ size: MiB }).createPool({ name: 'classic', blockSize: 512 });
  for (const size of [416, 216, 624]) pool.alloc(size);
  pool.addCleanup(() => {}, 8);
  pool.child({ name: 'inner', blockSize: 128 });
  expect(
    formatPool(pool.inspect())
      .replace(/at \d+/g, 'at P')
      .split('\n'),
  ).toEqual([
    'pool "classic": 2 blocks, 1 large, 1 cleanup',
    '  block 0 [################################] 512/512 at P, failed 0  <- current',
    '  block 1 [##################..............] 280/512 at P, failed 0',
    '  large 624 bytes at P',
    '  pool "inner": 1 block, 0 large, 0 cleanups',
    '    block 0 [####################............]  80/128 at P, failed 0  <- current',
  ]);
});

test('formatPool abridges long lists', () => {
  const pool = new Heap({ size: MiB }).createPool({ blockSize: 112 });
  while (pool.inspect().blocks.length < 100) pool.alloc(32);
  expect(formatPool(pool.inspect())).toMatch(/block 11 .*\n {2}\.\.\. 76 more\n {2}block 88 /);
});
