// What a reset or `Type.at` costs must not grow with what else the pool has. Work is counted in accesses, and not timed.

import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { AddressMap } from '../src/address-map.js';
import { defineStruct, Heap } from '../src/index.js';
import { PoolMalloc } from '../src/kernel/pool-malloc.js';
import { NEXT_BLOCK } from '../src/pool/layout.js';
import { expectCode, MiB } from './helpers.js';

const Page = defineStruct('Page', { number: 'u32', used: 'u32' });

function createPool(debug = false) {
  return new Heap({ size: 16 * MiB, debug }).createPool({ blockSize: 512 });
}

/** The words that `action` reads through the pool's and the allocator's views, and those of the index that it sets up. */
function workOf(pool, action) {
  const { i32, allocator } = pool;
  let work = 0;
  pool.i32 = allocator.i32 = new Proxy(i32, {
    get(_, key) {
      work++;
      return typeof i32[key] === 'function' ? i32[key].bind(i32) : i32[key];
    },
    set: (_, key, value) => Reflect.set(i32, key, value),
  });
  const fill = vi.spyOn(Int32Array.prototype, 'fill');
  onTestFinished(() => fill.mockRestore());
  action();
  for (const array of fill.mock.contexts) if (array.buffer !== i32.buffer) work += array.length;
  fill.mockRestore();
  pool.i32 = allocator.i32 = i32;
  return work;
}

/** It uses so many blocks. */
function turn(pool, blocks) {
  for (let i = 0; i < blocks; i++) pool.alloc(300);
  pool.reset();
}

describe.each([false, true])('with debug: %s', (debug) => {
  const keeping = (blocks) => {
    const pool = createPool(debug);
    turn(pool, blocks);
    return pool;
  };

  test.each([0, 1, 3, 30])('a turn of %d blocks costs the same however many are kept', (blocks) => {
    const [few, many] = [40, 1000].map((kept) => {
      const pool = keeping(kept);
      const work = workOf(pool, () => {
        for (let i = 0; i < 4; i++) turn(pool, blocks);
      });
      pool.heap.check();
      expect(pool.inspect().blocks).toHaveLength(kept);
      return work;
    });
    expect(many).toBeLessThan(1.5 * few);
  });

  test.each([
    ['take turns with large ones', 0],
    ['follow ones that outgrow the kept blocks a little', 2],
    ['follow ones that outgrow the kept blocks by far', 20],
  ])('small turns stay cheap if they %s', (_, growth) => {
    const [few, many] = [40, 400].map((kept) => {
      const pool = keeping(kept);
      const work = { large: 0, small: 0 };
      for (let round = 1; round <= 2; round++) {
        const blocks = kept + round * growth;
        work.large += workOf(pool, () => turn(pool, blocks)) / blocks;
        work.small += workOf(pool, () => turn(pool, 2));
      }
      pool.heap.check();
      return work;
    });
    expect(many.small).toBeLessThan(1.5 * few.small);
    expect(many.large).toBeLessThan(1.5 * few.large);
  });

  test.each([
    ['large', [600]],
    ['small', [8, 200, 24, 380, 56, 16, 120]],
    ['small and large', [8, 600, 200, 24, 5000, 380]],
  ])('Type.at on each new allocation, of %s sizes, with frees and resets, costs the same', (_, sizes) => {
    const [few, many] = [100, 800].map((count) => {
      const pool = createPool(debug);
      const build = () => {
        const ptrs = [];
        for (let i = 0; i < count; i++) {
          ptrs.push(pool.alloc(sizes[i % sizes.length]));
          Page.at(pool, ptrs[i]).number = i;
          if (i % 5 === 4 && pool.free(ptrs[i - 1])) ptrs[i - 1] = 0;
        }
        expect(ptrs.filter((ptr, i) => ptr !== 0 && Page.at(pool, ptr).number !== i)).toEqual([]);
        pool.reset();
        expectCode(() => Page.at(pool, ptrs.at(-1)), 'ERR_INVALID_ARGUMENT');
      };
      return (workOf(pool, build) + workOf(pool, build)) / count;
    });
    expect(many).toBeLessThan(1.5 * few);
  });
});

/** How often `action` puts a key back into a large Map or Set that it was deleted from. V8 then walks all its earlier entries. */
function returnsOfKeys(action) {
  const { add, delete: drop } = Set.prototype;
  const { set, delete: remove } = Map.prototype;
  const deleted = new WeakMap();
  let returns = 0;
  const deleting = (method) =>
    function (key) {
      deleted.set(this, add.call(deleted.get(this) ?? new Set(), key));
      return method.call(this, key);
    };
  const adding = (method) =>
    function (key, value) {
      if (deleted.has(this) && drop.call(deleted.get(this), key) && this.size > 100) returns++;
      return method.call(this, key, value);
    };
  Object.assign(Set.prototype, { add: adding(add), delete: deleting(drop) });
  Object.assign(Map.prototype, { set: adding(set), delete: deleting(remove) });
  try {
    action();
  } finally {
    Object.assign(Set.prototype, { add, delete: drop });
    Object.assign(Map.prototype, { set, delete: remove });
  }
  return returns;
}

test.each([false, true])('an address that is used again and again costs no more, with debug: %s', (debug) => {
  // The heap is so small that the quarantine soon gives addresses back.
  const pool = new Heap({ size: MiB / 4, debug }).createPool({ blockSize: 512 });
  for (let i = 0; i < 200; i++) Page.at(pool, pool.alloc(600));
  const addresses = new Set();
  const returns = returnsOfKeys(() => {
    for (let i = 0; i < 500; i++) {
      const ptr = pool.alloc(600);
      const page = Page.at(pool, ptr);
      page.number = i;
      pool.free(ptr);
      expectCode(() => page.number, 'ERR_POOL_DESTROYED');
      addresses.add(ptr);
    }
  });
  expect(addresses.size).toBeLessThan(250);
  expect(returns).toBe(0);
});

test("the same holds for a kernel's large allocations", () => {
  const malloc = PoolMalloc.of(createPool(), new AddressMap());
  for (let i = 0; i < 200; i++) malloc.allocate(600);
  const returns = returnsOfKeys(() => {
    for (let i = 0; i < 50; i++) expect(malloc.free(malloc.allocate(600))).toBe(true);
  });
  expect(returns).toBe(0);
});

test('an AddressMap holds what a Map would, while it grows and shrinks', () => {
  const [map, model] = [new AddressMap(), new Map()];
  for (let i = 0; i < 6000; i++) {
    const key = (i * 7919) % 401;
    const isGrowing = i % 2000 < 1000;
    const sets = (i % 11 === 0) !== isGrowing;
    for (const each of [map, model]) sets ? each.set(key, { i }) : each.delete(key);
    if (i % 100 !== 0) continue;
    expect([map.size, map.get(key)]).toEqual([model.size, model.get(key)]);
    expect([...map.values()].map(({ i }) => i).sort()).toEqual([...model.values()].map(({ i }) => i).sort());
  }
});

test('Type.at refuses the start of a kept block, where a reset has left no room', () => {
  const pool = createPool();
  const [, second] = [pool.alloc(300), pool.alloc(300)];
  pool.reset();
  expectCode(() => Page.at(pool, second), 'ERR_INVALID_ARGUMENT');
  const [, again] = [pool.alloc(300), pool.alloc(300)];
  expectCode(() => Page.at(pool, second), 'ERR_INVALID_ARGUMENT');
  expect(Page.at(pool, again).number).toBe(pool.heap.u32[again >> 2]);
});

test('a reset reports a list of blocks that ends before the last one in use', () => {
  const pool = createPool();
  for (let i = 0; i < 3; i++) pool.alloc(300);
  pool.i32[(pool.address >> 2) + NEXT_BLOCK] = 0;
  expect(() => pool.reset()).toThrow(/a block of pool "pool" was overwritten/);
});
