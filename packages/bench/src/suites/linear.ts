// Ten times the items should cost the same for each. Anything quadratic would cost ten times as much.

import { Heap, type Pool } from 'cyclepool';
import { smallSizes } from '../random.js';
import type { Comparison, Settings } from '../suite.js';

const SIZES = smallSizes(1024);

function allocate(pool: Pool, count: number): number {
  let made = 0;
  for (let i = 0; i < count; i++) if (pool.alloc(SIZES[i & 1023]) !== 0) made++;
  return made;
}

/** Each does its work on a fresh pool, destroys it, and returns how many items it saw. */
const WORK: Record<string, (heap: Heap, count: number) => number> = {
  'Allocations in one pool'(heap, count) {
    using pool = heap.createPool();
    return allocate(pool, count);
  },
  'Allocations, a reset, and the same again'(heap, count) {
    using pool = heap.createPool();
    allocate(pool, count);
    pool.reset();
    return allocate(pool, count);
  },
  'Large allocations, freed oldest first'(heap, count) {
    using pool = heap.createPool({ blockSize: 256 });
    const pointers = new Int32Array(count).map(() => pool.alloc(pool.max + 1));
    return pointers.reduce((freed, ptr) => freed + Number(pool.free(ptr)), 0);
  },
  Cleanups(heap, count) {
    const pool = heap.createPool();
    let ran = 0;
    const handler = (): void => void ran++;
    for (let i = 0; i < count; i++) pool.addCleanup(handler);
    pool.destroy();
    return ran;
  },
  'Children, half of them destroyed oldest first'(heap, count) {
    using pool = heap.createPool();
    const children = Array.from({ length: count }, () => pool.child({ blockSize: 112 }));
    for (let i = 0; i < count / 2; i++) children[i].destroy();
    return children.length;
  },
};

export default ({ quick }: Settings): Comparison[] =>
  Object.entries(WORK).map(([title, work]) => ({
    title,
    unit: 'item',
    contenders: (quick ? [10_000, 1000] : [1_000_000, 100_000]).map((count, i) => ({
      name: `${count.toLocaleString('en-US')} items`,
      target: i === 1 ? { atMost: 1.5 } : undefined,
      prepare() {
        const heap = new Heap({ size: 2 ** 29 });
        return { units: count, expected: [count, 0], run: () => [work(heap, count), heap.stats().used] };
      },
    })),
  }));
