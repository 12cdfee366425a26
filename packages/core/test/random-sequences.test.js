// Seeded random operations against simple models. Heaps are small, so that memory runs out at any step.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Chain, Heap, Interner, inspectHeap, PoolArray } from '../src/index.js';
import { KiB, MiB, placeOf } from './helpers.js';
import { PlacementModel } from './placement-model.js';

const size = fc.oneof(fc.nat(40), fc.nat(300), fc.nat(5000), fc.nat(30_000));
const steps = (names, sizes = size, maxLength = 150) =>
  fc.array(fc.record({ name: fc.constantFrom(...names), size: sizes, pick: fc.nat() }), {
    maxLength,
    size: 'max',
  });
const heapOptions = fc.record({ size: fc.integer({ min: 4 * KiB, max: 128 * KiB }), debug: fc.boolean() });
const pickFrom = (list, pick) => list[pick % list.length];

/** Runs a property, and makes sure that it did run out of memory now and then. */
function holds(arbitraries, property) {
  let exhausted = 0;
  const attempt = (action) => {
    try {
      action();
      return true;
    } catch (error) {
      if (error.code !== 'ERR_OUT_OF_MEMORY') throw error;
      exhausted++;
      return false;
    }
  };
  const run = (options, ...values) => {
    const heap = new Heap(options);
    const { largestFree } = heap.stats();
    property(heap, attempt, ...values);
    heap.check();
    expect(heap.stats()).toMatchObject({ used: 0, largestFree });
    heap.free(heap.alloc(largestFree - (options.debug ? 16 : 0)));
  };
  fc.assert(fc.property(heapOptions, ...arbitraries, run), { seed: 1, numRuns: 150 });
  expect(exhausted).toBeGreaterThan(50);
}

/** Live allocations, each filled with its own byte. */
class Allocations {
  list = [];
  #count = 0;

  constructor(heap) {
    this.heap = heap;
  }

  add(ptr, size, alignment, extra) {
    expect(ptr > 0 && ptr % alignment === 0).toBe(true);
    const entry = { ptr, size, byte: (++this.#count % 200) + 1, ...extra };
    this.heap.u8.fill(entry.byte, ptr, ptr + size);
    this.list.push(entry);
  }

  drop(test) {
    this.list = this.list.filter((entry) => !test(entry));
  }

  verify() {
    this.heap.check();
    let end = 0;
    for (const { ptr, size, byte } of this.list
      .filter((entry) => entry.size > 0)
      .sort((a, b) => a.ptr - b.ptr)) {
      if (ptr < end) throw new Error(`${ptr} overlaps its neighbour`);
      if (!Buffer.alloc(size, byte).equals(this.heap.u8.subarray(ptr, ptr + size)))
        throw new Error(`${ptr} changed`);
      end = ptr + size;
    }
  }
}

test('heap allocations stay apart and intact, and largestFree is exact', () => {
  holds(
    [steps(['alloc', 'aligned', 'zeroed', 'free', 'free', 'pool', 'largest'])],
    (heap, attempt, sequence) => {
      const live = new Allocations(heap);
      for (const { name, size, pick } of sequence) {
        const alignment = 2 ** (pick % 13);
        attempt(() => {
          if (name === 'alloc') live.add(heap.alloc(size), size, 16);
          if (name === 'aligned') live.add(heap.allocAligned(size, alignment), size, alignment);
          // Leaves a spare block behind.
          if (name === 'pool') heap.createPool({ blockSize: 112 + (size % 2000) }).destroy();
          if (name === 'zeroed') {
            const ptr = heap.allocZeroed(size);
            expect(heap.u8.subarray(ptr, ptr + size).every((byte) => byte === 0)).toBe(true);
            live.add(ptr, size, 16);
          }
        });
        if (name === 'free' && live.list.length > 0) {
          const victim = pickFrom(live.list, pick);
          heap.free(victim.ptr);
          live.drop((entry) => entry === victim);
        }
        const { largestFree } = heap.stats();
        if (name === 'largest' && largestFree >= 16) {
          heap.free(heap.alloc(largestFree - 16));
          expect(attempt(() => heap.alloc(largestFree + 1))).toBe(false);
        }
        live.verify();
      }
      for (const { ptr } of live.list) heap.free(ptr);
    },
  );
});

test('trees of pools keep their allocations, limits and cleanups', () => {
  const names = [
    'create',
    'child',
    'alloc',
    'alloc',
    'unaligned',
    'aligned',
    'free',
    'resize',
    'cleanup',
    'cancel',
    'reset',
    'destroy',
  ];
  const held = ({ blocks, large, children }) =>
    [...blocks, ...large].reduce((sum, { size }) => sum + size, 0) +
    children.reduce((sum, child) => sum + held(child), 0);

  holds([steps(names)], (heap, attempt, sequence) => {
    const live = new Allocations(heap);
    let nodes = [];
    const ran = [];
    const expected = [];
    const end = (node, isReset) => {
      for (const child of nodes.filter(({ parent }) => parent === node).reverse()) end(child, false);
      expected.push(...node.cleanups.splice(0).reverse());
      live.drop((entry) => entry.node === node);
      if (!isReset) nodes = nodes.filter((other) => other !== node);
    };
    const operations = {
      create(parent, size, pick) {
        const blockSize = 112 + (size % 128) * 16;
        const options = {
          blockSize,
          name: `p${pick}`,
          limit: pick % 3 === 0 ? blockSize + (pick % 20_000) : undefined,
        };
        nodes.push({
          pool: parent ? parent.pool.child(options) : heap.createPool(options),
          parent,
          cleanups: [],
          ...options,
        });
      },
      child: (node, size, pick) => operations.create(node, size, pick),
      alloc: (node, size) => live.add(node.pool.alloc(size), size, 8, { node, large: size > node.pool.max }),
      unaligned: (node, size) =>
        live.add(node.pool.allocUnaligned(size), size, 1, { node, large: size > node.pool.max }),
      aligned: (node, size, pick) =>
        live.add(node.pool.allocAligned(size, 2 ** (pick % 11)), size, 2 ** (pick % 11), {
          node,
          large: true,
        }),
      free(node, size) {
        const victim = pickFrom(live.list, size);
        if (victim === undefined) return;
        const isOwn = victim.large && victim.node === node;
        expect(node.pool.free(victim.ptr)).toBe(isOwn);
        if (isOwn) live.drop((entry) => entry === victim);
      },
      resize(_, size) {
        const entry = live.list.at(-1);
        if (entry === undefined || !entry.node.pool.resize(entry.ptr, entry.size, size % 200)) return;
        heap.u8.fill(entry.byte, entry.ptr + entry.size, entry.ptr + (size % 200));
        entry.size = size % 200;
      },
      cleanup(node, size) {
        const cleanup = node.pool.addCleanup(() => ran.push(cleanup), size);
        node.cleanups.push(cleanup);
        if (size > 0) live.add(cleanup.data, size, 8, { node, large: size > node.pool.max });
      },
      cancel: (node, size) => node.cleanups.splice(size % (node.cleanups.length || 1), 1)[0]?.cancel(),
      reset(node) {
        end(node, true);
        node.pool.reset();
      },
      destroy(node) {
        end(node, false);
        node.pool.destroy();
      },
    };

    for (const { name, size, pick } of sequence) {
      const node = name === 'create' ? undefined : pickFrom(nodes, pick);
      attempt(() => operations[node === undefined ? 'create' : name](node, size, pick));
      live.verify();
      for (const { pool, limit, cleanups } of nodes) {
        const snapshot = pool.inspect();
        if (held(snapshot) > limit || snapshot.cleanups !== cleanups.length)
          throw new Error('snapshot is off');
      }
    }
    const roots = nodes.filter(({ parent }) => parent === undefined);
    expect(inspectHeap(heap.buffer).pools).toEqual(roots.map(({ pool }) => pool.inspect()));
    for (const root of roots) operations.destroy(root);
    expect(ran.map((cleanup) => expected.indexOf(cleanup))).toEqual(expected.map((_, i) => i));
  });
});

test('shortcuts never change placement, through resets and resizes of pools with many blocks', () => {
  const names = [
    ...Array(30).fill(['alloc', 'unaligned']).flat(),
    ...Array(6).fill(['resize', 'free', 'aligned']).flat(),
    'reset',
  ];
  let mostKept = 0;
  const property = (blockSize, sequence) => {
    const pool = new Heap({ size: 4 * MiB }).createPool({ blockSize });
    const model = new PlacementModel(blockSize);
    let small = [];
    let large = [];
    for (const { name, size, pick } of sequence) {
      if (name === 'reset') {
        pool.reset();
        model.reset();
        mostKept = Math.max(mostKept, model.blocks.length);
        [small, large] = [[], []];
      } else if (name === 'free') {
        for (const ptr of large.splice(pick % (large.length || 1), 1)) model.free(pool.free(ptr) && ptr);
      } else if (name === 'resize') {
        const entry = pickFrom(small, pick);
        if (entry === undefined) continue;
        const fits = model.resize(entry.place, entry.size, size);
        expect(pool.resize(entry.ptr, entry.size, size)).toBe(fits);
        if (fits) entry.size = size;
      } else {
        const ptr =
          name === 'aligned'
            ? pool.allocAligned(size, 64)
            : name === 'alloc'
              ? pool.alloc(size)
              : pool.allocUnaligned(size);
        if (name === 'aligned' || size > model.max)
          model.large(large[large.push(ptr) - 1], name !== 'aligned');
        else small.push({ ptr, size, place: model.small(size, name === 'alloc') });
        if (small.at(-1)?.ptr === ptr) expect(placeOf(pool, ptr)).toBe(small.at(-1).place);
      }
    }
    expect(pool.inspect()).toMatchObject({ current: model.current, blocks: model.blocks });
    pool.heap.check();
  };
  const sequences = steps(names, fc.oneof(fc.nat(12), fc.nat(100), fc.nat(200)), 800);
  fc.assert(fc.property(fc.constantFrom(112, 128, 256, 512), sequences, property), { seed: 1, numRuns: 200 });
  expect(mostKept).toBeGreaterThan(64);
});

test('containers that share a pool agree with arrays, maps and buffers', () => {
  const names = ['push', 'resize', 'renew', 'intern', 'intern', 'append', 'clear'];
  holds(
    [steps(names), fc.constantFrom(Uint8Array, Int16Array, Float64Array)],
    (heap, attempt, sequence, type) => {
      const pool = heap.createPool({ blockSize: 1024 });
      let array = new PoolArray(pool, type, 0);
      const interner = new Interner(pool);
      const chains = [new Chain(pool, 50), new Chain(pool, 2000)];
      const model = { array: [], keys: new Map(), chains: ['', ''] };

      for (const { name, size, pick } of sequence) {
        attempt(() => {
          if (name === 'push')
            for (let i = 0; i < size % 50; i++) expect(array.push(i)).toBe(model.array.push(i));
          if (name === 'resize') {
            array.resize(size);
            model.array = Array.from({ length: size }, (_, i) => model.array[i] ?? 0);
          }
          if (name === 'renew') {
            const old = array;
            array = new PoolArray(pool, type, size % 20);
            model.array = [];
            old.destroy();
          }
          for (let i = 0; name === 'intern' && i < size % 20; i++) {
            const key = String((pick + i) % 500).repeat(size % 7);
            const text = Buffer.from(`<${key}>`);
            expect(interner.find(text, 1, text.length - 1)).toBe(model.keys.get(key) ?? -1);
            const id = interner.intern(text, 1, text.length - 1);
            expect(id).toBe(model.keys.get(key) ?? model.keys.size);
            model.keys.set(key, id);
          }
          if (name === 'append') {
            const text = `${pick},`.repeat(size).slice(0, size);
            chains[pick % 2].append(text);
            model.chains[pick % 2] += text;
          }
          if (name === 'clear') {
            chains[pick % 2].clear();
            model.chains[pick % 2] = '';
          }
        });
        heap.check();
        expect(array.view().join()).toBe(model.array.join());
        expect(chains.map((chain) => Buffer.concat(chain.views()).toString())).toEqual(model.chains);
        expect(Buffer.from(interner.keys().bytes).toString()).toBe([...model.keys.keys()].join(''));
      }
      pool.destroy();
    },
  );
});
