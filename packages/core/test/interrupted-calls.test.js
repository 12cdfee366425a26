// A log listener that throws or uses the pool, and memory that runs out, in the middle of a call.

import { describe, expect, test } from 'vitest';
import { Chain, Heap, Interner, PoolArray } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';

const keyOf = (i) => Buffer.from(`key ${i}`.repeat(1 + (i % 5)));

/** Each can `add` item number i, and `read` all that it has. */
const CONTAINERS = {
  PoolArray(pool) {
    const array = new PoolArray(pool, Float64Array, 1);
    return { add: (i) => array.push(i), read: () => [...array.view()] };
  },
  Interner(pool) {
    const interner = new Interner(pool);
    return {
      add: (i) => interner.intern(keyOf(i)),
      read: () => Array.from({ length: interner.size }, (_, i) => interner.find(keyOf(i))),
    };
  },
  Chain(pool) {
    const chain = new Chain(pool, 24);
    return {
      add: (i) => chain.append(`${i}`.padStart(60)),
      read: () => (Buffer.concat(chain.views()).toString().match(/.{60}/g) ?? []).map(Number),
    };
  },
};
const upTo = (length) => Array.from({ length }, (_, i) => i);

describe.each(Object.entries(CONTAINERS))('%s', (_, create) => {
  test('is whole, with its new item, each time the log throws', () => {
    let isArmed = false;
    const log = () => {
      if (isArmed) throw new Error('log failed');
    };
    const pool = new Heap({ size: 4 * MiB, debug: true }).createPool({ log, blockSize: 256 });
    const { add, read } = create(pool);
    isArmed = true;
    const messages = new Set();
    for (const i of upTo(2000)) {
      try {
        add(i);
      } catch ({ message }) {
        messages.add(message);
      }
    }
    expect([read(), [...messages]]).toEqual([upTo(2000), ['log failed']]);
    pool.heap.check();
  });

  test('is whole when the log reads it', () => {
    let container;
    const seen = [];
    const pool = new Heap({ size: 4 * MiB, debug: true }).createPool({
      blockSize: 256,
      log: () => container && seen.push(container.read()),
    });
    container = create(pool);
    for (const i of upTo(300)) container.add(i);
    expect(seen.length).toBeGreaterThan(2);
    for (const items of seen) expect(items).toEqual(upTo(items.length));
  });

  test('writes nothing once the log has destroyed its pool', () => {
    const heap = new Heap({ size: MiB, debug: true });
    let bytes;
    let container;
    const log = () => {
      if (container === undefined || bytes !== undefined) return;
      bytes = [];
      pool.destroy();
      bytes = Buffer.from(heap.u8);
    };
    const pool = heap.createPool({ log, blockSize: 256 });
    container = create(pool);
    for (let i = 0; bytes === undefined; i++) container.add(i);
    expect(bytes.equals(heap.u8)).toBe(true);
    expectEmpty(heap);
  });

  test.each([{ size: 40 * KiB }, { size: 40 * KiB, debug: true }, { size: MiB, limit: 30_000 }])(
    'keeps its items and no more memory when it is refused, with %o',
    ({ limit, ...options }) => {
      for (const blockSize of [256, 1024, 8192]) {
        const heap = new Heap(options);
        const pool = heap.createPool({ blockSize, limit });
        const { add, read } = create(pool);
        let count = 0;
        let before;
        const fill = () => {
          for (; ; count++) {
            before = [heap.stats().used, pool.inspect()];
            add(count);
          }
        };
        expectCode(fill, 'ERR_OUT_OF_MEMORY');
        expect([heap.stats().used, pool.inspect()]).toEqual(before);
        expect(read()).toEqual(upTo(count));
        pool.destroy();
        expectEmpty(heap);
      }
    },
  );
});

test.each(
  Object.entries({
    'an append in small buffers': (pool) => new Chain(pool, 1024).append(new Uint8Array(2 * MiB)),
    'an append in large buffers': (pool) => new Chain(pool, 8192).append(new Uint8Array(2 * MiB)),
    'a cleanup with too much data': (pool) => pool.addCleanup(() => {}, 2 * MiB),
    'a child with too long a name': (pool) => pool.child({ name: 'n'.repeat(MiB) }),
  }),
)('%s is refused, and leaves no trace', (_, call) => {
  for (const kept of [0, 5, 40]) {
    const events = [];
    const heap = new Heap({ size: MiB });
    const pool = heap.createPool({ log: (event) => events.push(event) });
    for (let i = 0; i < kept * 4; i++) pool.alloc(4000);
    pool.reset();
    pool.alloc(100);
    const state = () => [heap.stats().used, pool.inspect(), events.length];
    const before = state();
    expectCode(() => call(pool), 'ERR_OUT_OF_MEMORY');
    expect(state()).toEqual(before);
    for (let i = 0; i < 200; i++) pool.alloc(4000);
    pool.destroy();
    expectEmpty(heap);
  }
});

test('an Interner that does not fit keeps none of its stores', () => {
  const pool = new Heap({ size: MiB }).createPool({ blockSize: 256, limit: 512 });
  const before = pool.inspect();
  expectCode(() => new Interner(pool), 'ERR_OUT_OF_MEMORY');
  expect(pool.inspect()).toEqual(before);
});

test('a value that the type refuses does not make an array grow', () => {
  const pool = new Heap({ size: MiB }).createPool();
  const array = new PoolArray(pool, BigInt64Array, 0);
  const before = pool.inspect();
  expect(() => array.push(1)).toThrow(TypeError);
  expect([array.length, pool.inspect()]).toEqual([0, before]);
});
