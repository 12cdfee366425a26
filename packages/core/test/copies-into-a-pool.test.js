import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Chain, defineStruct, Heap, Interner, PoolArray, Table } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';
import { seeded } from './seeded.js';

const newPool = (size = 4 * MiB, options) => new Heap({ size, ...options }).createPool({ blockSize: 1024 });
const Link = defineStruct('Link', { value: 'u32', next: 'self' });
const Node = defineStruct('Node', {
  flag: 'u8',
  weight: 'f64',
  label: 'string',
  raw: 'bytes',
  point: ['i16', 3],
  peer: 'self',
  children: ['self'],
  link: Link,
});

function listIn(pool, length) {
  let head = null;
  for (let value = 0; value < length; value++) head = Link.create(pool, { value, next: head });
  return head;
}

const FILLERS = {
  PoolArray(pool, count) {
    const array = new PoolArray(pool, Int16Array);
    for (let i = 0; i < count; i++) array.push(i);
    return [array, (copy) => copy.push(-1)];
  },
  Interner(pool, count) {
    const keys = new Interner(pool);
    for (let i = 0; i < count; i++) keys.intern(Buffer.from(`key ${i}`));
    return [
      keys,
      (copy) => expect(['key 0', 'new'].map((key) => copy.intern(Buffer.from(key)))).toEqual([0, count || 1]),
    ];
  },
  Chain(pool, count) {
    const chain = new Chain(pool, 100);
    for (let i = 0; i < count; i++) chain.append(`${i},`);
    return [chain, (copy) => copy.append('end')];
  },
  Table(pool, count) {
    const table = new Table(pool, { key: 'string', columns: { n: Float32Array } });
    for (let i = 0; i < count; i++) table.columns.n.set(table.add(`key ${i}`), -i);
    return [table, (copy) => expect(['key 0', 'new'].map((key) => copy.add(key))).toEqual([0, count || 1])];
  },
  list: (pool, count) => [listIn(pool, count + 1), (copy) => (copy.next = Link.create(pool.target))],
};

describe.each(Object.entries(FILLERS))('a copy of a %s', (_, fill) => {
  test.each([0, 3, 500])('with %i items is the same, can be changed, and outlives its source', (count) => {
    const [source, target] = [newPool(), newPool(MiB, { debug: true })];
    source.target = target;
    const [value, change] = fill(source, count);
    const text = JSON.stringify(value);
    const copies = [target.from(value), target.from(value)];
    change(copies[1]);
    expect([JSON.stringify(value), copies[0].constructor]).toEqual([text, value.constructor]);
    source.destroy();
    source.heap.u8.fill(0x55);
    expect(copies.map((copy) => JSON.stringify(copy) === text)).toEqual([true, false]);
    expectCode(() => target.from(value), 'ERR_POOL_DESTROYED');
    target.destroy();
    expectCode(() => JSON.stringify(copies[0]), 'ERR_POOL_DESTROYED');
    expectCode(() => target.from(fill(newPool(), 1)[0]), 'ERR_POOL_DESTROYED');
    expectEmpty(target.heap);
  });

  test('leaves nothing behind, wherever memory runs out', () => {
    const [value] = fill(newPool(), 3000);
    const outcomes = new Set();
    for (let size = 4 * KiB; size < 200 * KiB; size += 3 * KiB) {
      const pool = newPool(size);
      const before = [pool.heap.stats().used, pool.inspect()];
      try {
        outcomes.add(typeof pool.from(value));
      } catch ({ code }) {
        outcomes.add(code);
        expect([pool.heap.stats().used, pool.inspect()]).toEqual(before);
      }
    }
    expect([...outcomes]).toEqual(['ERR_OUT_OF_MEMORY', 'object']);
  });
});

test('a list of a million structs is copied', () => {
  const pool = newPool(16 * MiB);
  const head = pool.from(listIn(new Heap({ size: 16 * MiB }).createPool(), 1e6));
  let expected = 1e6;
  for (let link = head; link !== null && link.value === expected - 1; link = link.next) expected--;
  expect([expected, pool.free(Link.addressOf(head))]).toEqual([0, false]);
});

test('a graph keeps its cycles, its shared parts, and its pointers into arrays', () => {
  const LABELS = ['', 'a', 'é'.repeat(30), '\ud800x', 'long'.repeat(2000)];
  for (let seed = 1; seed <= 60; seed++) {
    const random = seeded(seed * 7919);
    const source = newPool();
    const arrays = Array.from({ length: 1 + random(4) }, () => Node.array(source, random(6)));
    const nodes = [
      ...arrays.flatMap((array) => [...array]),
      ...Array.from({ length: 1 + random(9) }, () => Node.create(source)),
    ];
    const pick = (list) => (random(5) === 0 ? null : list[random(list.length)]);
    const links = [listIn(source, 3), listIn(source, 1)];
    for (const node of nodes) {
      source.allocUnaligned(random(9));
      Object.assign(node, {
        flag: random(256),
        weight: random(99) / 7,
        label: LABELS[random(5)],
        point: [1, random(9), 3],
      });
      Object.assign(node, {
        raw: new Uint8Array(random(9)).fill(7),
        peer: pick(nodes),
        children: pick(arrays),
        link: pick(links),
      });
    }
    const root = seed % 3 === 0 ? arrays[0] : nodes.at(-1);
    const expected = Node.toObject(root);
    const target = newPool(MiB, { debug: true });
    const copy = target.from(root);
    source.destroy();
    source.heap.u8.fill(0x55);
    const plain = Node.toObject(copy);
    // Numbering the objects shows which are one and the same.
    const numbered = (start) => {
      const objects = new Set([start]);
      for (const object of objects)
        for (const value of Object.values(object))
          if (typeof value === 'object' && value && !ArrayBuffer.isView(value)) objects.add(value);
      const list = [...objects];
      return list.map((object) =>
        Object.values(object).map((value) => (objects.has(value) ? [list.indexOf(value)] : value)),
      );
    };
    expect(isDeepStrictEqual(numbered(plain), numbered(expected)), `seed ${seed}`).toBe(true);
    for (const node of seed % 3 === 0 ? copy : [copy]) {
      expect(Node.addressOf(node) % 8).toBe(0);
      node.label = 'changed';
    }
    target.heap.check();
  }
});

test('anything else is refused', () => {
  const pool = newPool();
  for (const value of [Link.toObject(listIn(pool, 2)), null, undefined, 'text', new Map()])
    expectCode(
      () => pool.from(value),
      'ERR_INVALID_ARGUMENT',
      /a typed array.* or a container or a struct in a pool/,
    );
});
