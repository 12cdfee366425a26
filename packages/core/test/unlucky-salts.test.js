// Salts and stamps are random, and catch wrong programs. A right program must work with any of them.

import { expect, test, vi } from 'vitest';
import { randomInt32 } from '../src/random.js';
import { expectEmpty } from './helpers.js';
import { Node, withKernel } from './kernel-helpers.js';

vi.mock('../src/random.js', () => ({ randomInt32: vi.fn() }));

test.each([0, 1, 64, 300, -1, 2 ** 31 - 1, -(2 ** 31)])(
  "a kernel's small and large allocations are told apart when each random number is %i",
  async (number) => {
    randomInt32.mockReturnValue(number);
    const { heap, own, kernel, c } = await withKernel();
    const pool = heap.createPool();
    expect(kernel.withPool(pool, () => c.churn(500, 6000))).toBe(500);
    const large = kernel.withPool(pool, () => c.c_malloc(5000));
    c.fill(large, 0, 5000, 7);
    const moved = c.c_realloc(large, 9000);
    expect(new Set(heap.u8.subarray(moved, moved + 5000))).toEqual(new Set([7]));
    const root = kernel.withPool(pool, () => c.tree(0, 3));
    expect(Node.at(pool, root).right.value).toBe(2);
    heap.check();
    pool.destroy();
    own.destroy();
    expectEmpty(heap);
  },
);
