// Random programs in debug mode, with one wrong write or with none.

import { expect, test } from 'vitest';
import { Chain, defineStruct, Heap, Interner, PoolArray } from '../src/index.js';
import { expectEmpty, MiB } from './helpers.js';
import { seeded } from './seeded.js';

/** Memory runs out in such a heap. So what is freed may be used again at once, and a stale write is not always found. */
const TIGHT = MiB / 8;
const Point = defineStruct('Point', { x: 'f64', y: 'u8' });
const WRONGS = [
  'before',
  'behind',
  'after free',
  'after reset',
  'after destroy',
  'after a parent',
  'after a move',
];

/** Each is written on a line of its own, and is known by the name that its frame has. */
const MAKERS = {
  byAlloc: ({ pool }, size) => [pool.alloc(size), size],
  byUnaligned: ({ pool }, size) => [pool.allocUnaligned(size), size],
  byAligned: ({ pool }, size) => [pool.allocAligned(size, 64), size, true],
  byCopy: ({ pool }, size) => [pool.copy('x'.repeat(size)).byteOffset, size],
  byFrom: ({ pool }, size) => [pool.from(new Int16Array(size)).byteOffset, 2 * size],
  byCleanup: ({ pool }, size) => [pool.addCleanup(() => {}, size + 1).data, size + 1],
  byStruct: ({ pool }) => [Point.addressOf(Point.create(pool)), Point.size],
  byArray({ pool }, size) {
    const array = new PoolArray(pool, Uint8Array, size + 1);
    array.resize(size + 1);
    return [array.view().byteOffset, size + 1, false, array];
  },
};
const ENDERS = {
  byReset: (pool) => pool.reset(),
  byDestroy: (pool) => pool.destroy(),
  byFree: (owner, ptr) => owner.free(ptr),
  byGrowth: (array) => array.resize(3 * array.length + 5000),
};
const byHeap = (heap, size) => heap.alloc(size);

class Program {
  nodes = [];
  live = [];
  /** What is freed, and still waits. */
  dead = [];
  reports = [];

  constructor(seed, size) {
    this.random = seeded(seed);
    this.heap = new Heap({ size, debug: true });
  }

  pick(list) {
    return list[this.random(list.length)];
  }

  /** Only what ends or checks memory may report. */
  attempt(action, mayReport) {
    try {
      action();
    } catch (error) {
      if (error.code === 'ERR_CORRUPTION' && mayReport) this.reports.push(error.message);
      else if (error.code !== 'ERR_OUT_OF_MEMORY') throw error;
    }
  }

  bury(test, how, ender) {
    this.dead = this.live.filter(test).map((each) => ({ ...each, how: how(each), ender }));
    this.live = this.live.filter((each) => !test(each));
  }

  end(node, ender) {
    const isBelow = (other) => other !== undefined && (other === node || isBelow(other.parent));
    const own = ender === 'byReset' ? 'after reset' : 'after destroy';
    this.bury(
      (each) => isBelow(each.node),
      (each) => (each.node === node ? own : 'after a parent'),
      ender,
    );
    this.nodes = this.nodes.filter((other) => !isBelow(other) || (other === node && ender === 'byReset'));
    this.attempt(() => ENDERS[ender](node.pool), true);
  }

  allocate(node, size) {
    const maker = this.pick([...Object.keys(MAKERS), 'byHeap']);
    const [ptr, length, isAligned, array] =
      maker === 'byHeap' ? [byHeap(this.heap, size), size] : MAKERS[maker](node, size);
    const isFreeable =
      maker === 'byHeap' || isAligned || (/Alloc|Unal|Copy|From/.test(maker) && length > node.pool.max);
    this.live.push({
      ptr,
      size: length,
      maker,
      isFreeable,
      array,
      node: maker === 'byHeap' ? undefined : node,
    });
    this.heap.u8.fill(this.random(256), ptr, ptr + length);
  }

  step() {
    const { random, heap } = this;
    const node = this.pick(this.nodes);
    const size = random([20, 20, 300, 6000][random(4)]);
    const action = node === undefined ? 0 : random(24);
    const victim = this.pick(this.live);
    this.dead = [];
    if (action < 3) {
      const options = { name: `p${random(1000)}`, blockSize: this.pick([112, 512, 4096, 16_384]) };
      const parent = action === 0 ? undefined : node;
      this.attempt(() =>
        this.nodes.push({ parent, pool: parent?.pool.child(options) ?? heap.createPool(options) }),
      );
    } else if (action < 5) {
      this.end(node, action === 3 ? 'byReset' : 'byDestroy');
    } else if (action < 8 && victim?.isFreeable) {
      this.bury(
        (each) => each === victim,
        () => 'after free',
        'byFree',
      );
      this.attempt(() => expect(ENDERS.byFree(victim.node?.pool ?? heap, victim.ptr)).not.toBe(false), true);
    } else if (action < 11 && victim?.array !== undefined) {
      this.attempt(() => {
        ENDERS.byGrowth(victim.array);
        if (victim.array.view().byteOffset === victim.ptr) return void (victim.size = victim.array.length);
        this.bury(
          (each) => each === victim,
          () => 'after a move',
          'byGrowth',
        );
      }, true);
    } else if (action === 12 && random(4) === 0) {
      // It empties the quarantine.
      this.attempt(() => heap.free(heap.alloc(heap.stats().largestFree)));
    } else if (action === 11) {
      this.attempt(() => {
        const [chain, interner] = [new Chain(node.pool, 1 + size), new Interner(node.pool)];
        for (let i = 0; i < 20; i++) interner.intern(Buffer.from(`${i}`.repeat(size % 50)));
        for (const _ of [1, 2]) chain.append('x'.repeat(2 * size)) ?? chain.clear();
      });
    } else {
      this.attempt(() => this.allocate(node, size));
    }
  }

  /** Returns what its report must say, or undefined if there is no chance for such a write now. */
  writeWrongly(wrong) {
    const isStale = wrong.startsWith('after');
    const victim = this.pick(
      isStale ? this.dead.filter(({ how, size }) => how === wrong && size > 0) : this.live,
    );
    if (victim === undefined) return undefined;
    const { ptr, size, maker, ender } = victim;
    // Up to 8 bytes away, no other allocation is nearer. A chunk's whole header is its own.
    const distance = this.random(victim.isFreeable ? 16 : 8);
    const offset = isStale ? this.random(size) : wrong === 'before' ? -1 - distance : size + distance;
    this.heap.u8[ptr + offset] ^= 1 + this.random(255);
    const kind = isStale ? 'Stale write' : wrong === 'before' ? 'Underrun' : 'Overrun';
    const site = (name) => `(\\w+\\.)?${name} \\(.*debug-finds-wrong-writes.test.js:\\d+:\\d+\\)`;
    const freed = isStale ? `\n  Freed by ${site(ender)}` : '';
    return new RegExp(
      `^${kind} in .*: the allocation of ${size} bytes at ${ptr} was written at its offset ${offset}\\..*\n  Allocated by ${site(maker)}${freed}$`,
    );
  }

  finish() {
    for (const node of this.nodes)
      if (node.parent === undefined) this.attempt(() => node.pool.destroy(), true);
    for (const { ptr, node } of this.live)
      if (node === undefined) this.attempt(() => this.heap.free(ptr), true);
    this.attempt(() => this.heap.check(), true);
    expectEmpty(this.heap);
    expect(this.heap.sites()).toEqual([]);
  }
}

test.each(WRONGS)('a write %s is reported, with its sites', (wrong) => {
  let made = 0;
  for (let seed = 1; seed <= 120; seed++) {
    const program = new Program(seed * 7919, seed % 2 === 0 || wrong.startsWith('after') ? MiB : TIGHT);
    const earliest = program.random(60);
    let expected;
    for (let step = 0; step < 160; step++) {
      program.step();
      if (step >= earliest) expected ??= program.writeWrongly(wrong);
    }
    program.finish();
    // A resize reports an overrun, and leaves it for the pool's end too.
    expect([...new Set(program.reports)], `seed ${seed}`).toEqual(
      expected === undefined ? [] : [expect.stringMatching(expected)],
    );
    if (expected !== undefined) made++;
  }
  expect(made).toBeGreaterThan(40);
});

test('with no wrong write, nothing is reported', () => {
  for (let seed = 1; seed <= 60; seed++) {
    const program = new Program(seed * 104_729, seed % 2 === 0 ? MiB : TIGHT);
    for (let step = 0; step < 200; step++) {
      program.step();
      if (step % 5 === 0) program.heap.check();
    }
    program.finish();
    expect(program.reports, `seed ${seed}`).toEqual([]);
  }
});
