// `scan` and its cursor on one thread.

import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { defineStruct, Heap } from '../src/index.js';
import { caught, expectCode, MiB } from './helpers.js';
import { Node, withKernel } from './kernel-helpers.js';

const FIELDS = { n: 'i32', pair: ['f32', 2], label: 'string', raw: 'bytes', next: 'self', rest: ['self'] };
const Item = defineStruct('Item', FIELDS);
const INVALID = 'ERR_INVALID_ARGUMENT';
const ENDED = /cursor .* after its scan.*structs\.at\(index\)/;

/** Each struct's `n` is ten times its index. */
function filled(Type = Item, length = 4) {
  const pool = new Heap({ size: MiB }).createPool();
  const items = Type.array(pool, length);
  for (let i = 0; i < length; i++) items.at(i).n = 10 * i;
  return { pool, items };
}

function visited(items, ...range) {
  const seen = [];
  Item.scan(items, (item, index) => seen.push(`${index}:${item.n}`), ...range);
  return seen.join(' ');
}

/** Runs the action with the cursor on the struct at index 1, and returns the cursor. */
function onSecond(Type, items, action = () => {}) {
  let kept;
  Type.scan(items, (item) => action((kept = item)), 1, 2);
  return kept;
}

test('it visits a range in order, which is all by default', () => {
  const { pool, items } = filled();
  expect(
    [[], [2], [1, 3], [undefined, 1], [-0, 1], [2, 2], [4]].map((range) => visited(items, ...range)),
  ).toEqual(['0:0 1:10 2:20 3:30', '2:20 3:30', '1:10 2:20', '0:0', '0:0', '', '']);
  expect(visited(Item.array(pool, 0))).toBe('');
});

test('it reads and writes every kind of field as at does', () => {
  const { pool, items } = filled();
  const twins = Item.array(pool, 4);
  const valuesAt = (i) => ({
    n: -i,
    pair: [i, 0.5],
    label: `é${i}`,
    raw: Uint8Array.of(i),
    next: Item.create(pool, { n: i }),
    rest: Item.array(pool, i),
  });
  Item.scan(items, (item, i) => Object.assign(item, valuesAt(i)));
  for (let i = 0; i < 4; i++) Object.assign(twins.at(i), valuesAt(i));
  expect(Item.toObject(items)).toEqual(Item.toObject(twins));
  const read = [];
  Item.scan(twins, ({ n, pair, label, raw, next, rest }) =>
    read.push([n, pair[0], label, raw[0], next.n, rest.length]),
  );
  expect(read.slice(2)).toEqual([
    [-2, 2, 'é2', 2, 2, 2],
    [-3, 3, 'é3', 3, 3, 3],
  ]);
});

test('it takes the array of an equal type', () => {
  expect(visited(filled(defineStruct('Item', FIELDS), 2).items)).toBe('0:0 1:10');
});

test.each(['length', 'then', 'position', '$position', '$length'])('a field may be named %s', (name) => {
  const Type = defineStruct('Odd', { n: 'i32', [name]: 'f64' });
  const { items } = filled(Type, 3);
  Type.scan(items, (item) => Object.assign(item, { [name]: item.n + 0.5 }));
  expect([...items].map((item) => item[name])).toEqual([0.5, 10.5, 20.5]);
});

test('scans of one array nest, and the end of the inner one leaves the outer', () => {
  const { items } = filled(Item, 3);
  const pairs = [];
  Item.scan(items, (outer, i) => {
    Item.scan(items, (inner) => pairs.push(`${outer.n}-${inner.n}`), i + 1);
    caught(() => Item.scan(items, () => JSON.parse('')));
    pairs.push(outer.n);
  });
  expect(pairs).toEqual(['0-10', '0-20', 0, '10-20', 10, 20]);
});

describe('during its scan, the cursor', () => {
  test('moves on, though it is kept', () => {
    const seen = [];
    let first;
    Item.scan(filled().items, (item) => {
      first ??= item;
      seen.push(first.n);
    });
    expect(seen).toEqual([0, 10, 20, 30]);
  });

  test('stands for its present struct wherever that is only read', () => {
    const { pool, items } = filled();
    const second = Object.assign(items.at(1), { label: 'b', next: items.at(1) });
    const usesOf = (item) => [
      Item.addressOf(item),
      Item.toObject(item),
      inspect(item),
      String(item),
      pool.from(item).next.label,
    ];
    let [uses, twin] = [];
    onSecond(Item, items, (item) => {
      uses = usesOf(item);
      twin = Item.create(pool, item);
    });
    expect(uses).toEqual(usesOf(second));
    expect([twin.n, twin.label, Item.addressOf(twin.next)]).toEqual([10, 'b', Item.addressOf(second)]);
    const texts = [];
    Item.scan(items, (item) => texts.push(JSON.stringify(item)), 2);
    expect(texts).toEqual([2, 3].map((i) => JSON.stringify(items.at(i))));
  });

  test('gives handles and views that stay where they are, and outlive it', () => {
    const { pool, items } = filled();
    for (let i = 0; i < 4; i++)
      Object.assign(items.at(i), { next: items.at(3 - i), rest: Item.array(pool, i), pair: [i, 0] });
    const kept = [];
    Item.scan(items, ({ next, rest, pair }) => kept.push({ next, rest, pair }));
    expect(kept.map(({ next, rest, pair }) => `${next.n} ${rest.length} ${pair[0]}`)).toEqual([
      '30 0 0',
      '20 1 1',
      '10 2 2',
      '0 3 3',
    ]);
    expect(Item.create(pool, { next: kept[0].next }).next.n).toBe(30);
  });

  test('is no value for a pointer field, and the refusal changes nothing', () => {
    const { pool, items } = filled();
    const Holder = defineStruct('Holder', { item: Item });
    const [other, holder] = [Item.create(pool), Holder.create(pool)];
    const before = pool.inspect();
    onSecond(Item, items, (item) => {
      for (const assign of [
        () => (other.next = item),
        () => (item.next = item),
        () => (holder.item = item),
        () => Holder.create(pool, { item }),
        () => Item.create(pool, { label: 'with content', next: item }),
      ])
        expectCode(
          assign,
          INVALID,
          /Item is the cursor .* assigned to (Item.next|Holder.item).*structs\.at\(index\)/,
        );
    });
    expect([other.next, items.at(1).next, holder.item]).toEqual([null, null, null]);
    expect(pool.inspect()).toEqual(before);
  });

  test.each([{}, { length: 'u8' }])('cannot be moved or cloned by Object.assign, with %o', (more) => {
    const Type = defineStruct('Plain', { n: 'i32', ...more });
    const { pool, items } = filled(Type);
    const other = Type.create(pool, { n: 7 });
    let n;
    onSecond(Type, items, (item) => {
      for (const [to, from] of [
        [item, other],
        [other, item],
        [other, { ...item }],
        [items, item],
      ])
        expect(() => Object.assign(to, from)).toThrow(TypeError);
      onSecond(Type, items, (inner) => expect(() => Object.assign(item, inner)).toThrow(TypeError));
      expectCode(() => Type.create(pool, { ...item }), INVALID, /Each key/);
      n = item.n;
    });
    expect([n, other.n]).toEqual([10, 7]);
  });

  test('goes to a kernel as its present address', async () => {
    const { own, c } = await withKernel();
    const nodes = Node.array(own, 3);
    const addresses = [];
    Node.scan(nodes, (node) => addresses.push(c.echo(node)));
    expect(addresses).toEqual([...nodes].map(Node.addressOf));
    expectCode(() => c.echo(onSecond(Node, nodes)), INVALID, ENDED);
  });
});

describe('after its scan, the cursor', () => {
  const ENDINGS = {
    returned: (items) => onSecond(Item, items),
    threw: (items) =>
      caught(() =>
        onSecond(Item, items, (item) => {
          throw item;
        }),
      ),
  };

  test.each(Object.keys(ENDINGS))('refuses every use, when the body %s', (ending) => {
    const { pool, items } = filled();
    const item = ENDINGS[ending](items);
    const values = { n: 1, pair: [1, 2], label: 'a', raw: Uint8Array.of(1), next: null, rest: null };
    const [before, plain] = [pool.inspect(), Item.toObject(items)];
    const uses = [
      ...Object.keys(FIELDS).flatMap((key) => [() => item[key], () => (item[key] = values[key])]),
      () => Item.addressOf(item),
      () => Item.toObject(item),
      () => JSON.stringify(item),
      () => Item.create(pool, item),
      () => pool.from(item),
      () => Item.create(pool, { next: item }),
      () => (items.at(0).next = item),
    ];
    for (const use of uses) expectCode(use, INVALID, ENDED);
    expect([pool.inspect(), Item.toObject(items)]).toEqual([before, plain]);
    expect(inspect(item)).toBe('<a cursor of Item whose scan has ended>');
  });

  test('stays ended during the next scan', () => {
    const { items } = filled();
    const old = onSecond(Item, items);
    expectCode(() => Item.scan(items, () => old.n), INVALID, ENDED);
  });
});

describe('it stops at once, though the body reads nothing,', () => {
  function expectStop(items, last, end, message) {
    const indexes = [];
    const body = (_, index) => indexes.push(index) > last && end();
    expectCode(() => Item.scan(items, body), 'ERR_POOL_DESTROYED', message);
    expectCode(() => Item.scan(items, body, 0, 0), 'ERR_POOL_DESTROYED', message);
    expect(indexes.at(-1)).toBe(last);
  }

  test.each([
    ['reset', 1],
    ['destroy', 1],
    ['destroy', 3],
  ])('at a %s at index %i', (end, last) => {
    const { pool, items } = filled();
    expectStop(items, last, () => pool[end](), new RegExp(`was ${end}`));
  });

  test('when its large allocation is freed', () => {
    const { pool } = filled();
    // As C would build it: a struct, and behind it the array that it points to.
    const ptr = pool.allocZeroed(8192);
    pool.heap.view.setInt32(ptr + Item.offsets.rest, ptr + 64, true);
    pool.heap.view.setInt32(ptr + 60, 4, true);
    expectStop(Item.at(pool, ptr).rest, 1, () => pool.free(ptr), /allocation .* was freed/);
  });
});

describe('it refuses', () => {
  const never = () => expect.unreachable();

  test.each([
    [[-1], /from must be a whole number from 0 to 4, but is -1/],
    [[5], /from must/],
    [[0.5], /from must/],
    [['1'], /from must/],
    [[null], /from must/],
    [[2, 1], /to must be a whole number from 2 to 4, but is 1/],
    [[0, 5], /to must/],
    [[0, NaN], /to must/],
    [[0, null], /to must/],
  ])('the range %o', (range, message) => {
    expectCode(() => Item.scan(filled().items, never, ...range), INVALID, message);
  });

  test('what is no array of its type, or no function', () => {
    const { pool, items } = filled();
    for (const [structs, message] of [
      [Node.array(pool, 1), /structs must be an array from Item.array, but is an array of Node/],
      [defineStruct('Item', { n: 'i32' }).array(pool, 1), /with other fields/],
      [items.at(0), /but is a Item\./],
      [Item.toObject(items), /but is \[object Array\]/],
      [null, /but is null/],
    ])
      expectCode(() => Item.scan(structs, never), INVALID, message);
    expectCode(() => Item.scan(items, undefined, 0, 0), INVALID, /body must be a function/);
  });

  test('a body that returns a promise, whose rejection harms nobody', async () => {
    let calls = 0;
    const body = async (item) => {
      calls++;
      await null;
      return item.n;
    };
    expectCode(() => Item.scan(filled().items, body), INVALID, /synchronous.*structs\.at\(index\)/);
    // An unhandled rejection would fail the run by then.
    await new Promise(setImmediate);
    expect(calls).toBe(1);
  });
});

describe.each(['compiles a loop of its own', 'may compile nothing'])('a long scan that %s', (mode) => {
  test('visits its range, and stops at a promise or at the end of its pool', async () => {
    vi.resetModules();
    const fresh = await import('../src/index.js');
    const Long = fresh.defineStruct('Long', { n: 'i32' });
    const pool = new fresh.Heap({ size: MiB }).createPool();
    const items = Long.array(pool, 1000);
    for (let i = 0; i < 1000; i++) items.at(i).n = 10 * i;
    const seen = [];
    const scan = (body, ...range) => Long.scan(items, body, ...range);
    let compiled = 0;
    const construct = (target, args) => {
      compiled++;
      if (mode === 'may compile nothing') throw new EvalError('refused');
      return new target(...args);
    };
    vi.stubGlobal('Function', new Proxy(Function, { construct }));
    onTestFinished(() => vi.unstubAllGlobals());
    for (const from of [300, 600]) scan((item, index) => seen.push(item.n - 10 * index), from, from + 300);
    expect([seen, compiled]).toEqual([Array(600).fill(0), 1]);
    expectCode(() => scan(async () => {}), INVALID, /must be synchronous/);
    expectCode(
      () => scan((_, index) => seen.push(index) && index === 500 && pool.reset()),
      'ERR_POOL_DESTROYED',
    );
    expect(seen.at(-1)).toBe(500);
  });
});
