import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { Heap, Table } from '../src/index.js';
import { expectCode, MiB } from './helpers.js';

const newPool = (options) => new Heap({ size: 4 * MiB, ...options }).createPool();
const COLUMNS = { flights: Uint32Array, delay: Float64Array };

function routesIn(pool, rows = [[1, 'OSL', 5]]) {
  const table = new Table(pool, { key: ['number', 'string'], columns: COLUMNS });
  for (const [day, origin, minutes] of rows) {
    const row = table.add(day, origin);
    table.columns.flights.add(row, 1);
    table.columns.delay.add(row, minutes);
  }
  return table;
}

test('rows count from 0, and columns stay valid as it grows', () => {
  const table = new Table(newPool(), { key: 'string', columns: COLUMNS });
  const { flights, delay } = table.columns;
  for (let i = 0; i < 3000; i++) flights.add(table.add(`${i % 1000}`), 1);
  delay.set(999, 0.5);
  expect([table.size, table.find('999'), table.find('1000'), table.key(7), delay.get(999)]).toEqual([
    1000,
    999,
    -1,
    '7',
    0.5,
  ]);
  expect([flights.view(), new Map(table).get('999')]).toEqual([
    new Uint32Array(1000).fill(3),
    { flights: 3, delay: 0.5 },
  ]);
  expect(inspect(table, { breakLength: Infinity })).toBe(
    "Table { size: 1000, key: 'string', columns: [ 'flights', 'delay' ] }",
  );
});

test('with no columns it is a set, and a column may have any name', () => {
  const set = new Table(newPool(), { key: 'number' });
  expect([set.add(4), set.add(4), [...set], set.columns]).toEqual([0, 0, [[4, {}]], {}]);
  const odd = new Table(newPool(), {
    key: 'number',
    columns: { ['__proto__']: Int8Array, toString: Int8Array },
  });
  for (const column of Object.values(odd.columns)) column.set(odd.add(1), 2);
  odd.merge(odd);
  expect(JSON.stringify(odd)).toBe('[[1,{"__proto__":4,"toString":4}]]');
});

test('so many rows as its capacity fit without growing', () => {
  const pool = newPool();
  const table = new Table(pool, { key: ['number', 'number'], columns: COLUMNS, capacity: 5000 });
  const before = pool.inspect();
  for (let i = 0; i < 5000; i++) table.add(i, i);
  expect(pool.inspect()).toEqual(before);
});

test('merge sums by the names of the columns, or follows its rules', () => {
  const pool = newPool();
  const mine = routesIn(pool, [
    [1, 'OSL', 5],
    [2, 'LIM', 7],
  ]);
  const theirs = new Table(pool, {
    key: ['number', 'string'],
    columns: { delay: Float64Array, flights: Uint32Array },
  });
  theirs.merge(
    routesIn(pool, [
      [3, 'NBO', -2],
      [1, 'OSL', 3],
    ]),
  );
  mine.merge(theirs, { delay: (a, b) => 10 * a + b });
  expect([...mine]).toEqual([
    [[1, 'OSL'], { flights: 2, delay: 53 }],
    [[2, 'LIM'], { flights: 1, delay: 7 }],
    [[3, 'NBO'], { flights: 1, delay: -2 }],
  ]);
});

const other = (options) => new Table(newPool(), options);
test.each([
  [(table) => table.add(1), /must be \(number, string\), but is \(1\)/],
  [(table) => table.add('1', 'OSL'), /but is \("1", "OSL"\)/],
  [(table) => table.add(1n, 'OSL'), /but is \(1n, "OSL"\)/],
  [(table) => table.add([1, 'OSL']), /one argument for each part/],
  [(table) => table.add(2, 'OSL', 3), /but is \(2, "OSL", 3\)/],
  [(table) => table.add(2, new Uint16Array(1)), /but is \(2, \[object Uint16Array\]\)/],
  [(table) => table.find(2, null), /but is \(2, null\)/],
  [(table) => table.add(2, Uint8Array.of(65, 0xe9)), /must be UTF-8, but have 0xe9 at 1/],
  [(table) => table.key(1), /^row must be a whole number below the table's size of 1/],
  [(table) => table.columns.delay.get(-1), /^row must be .* but is -1/],
  [(table) => table.columns.delay.add(table.find(9, 'X'), 1), /^row must be .* but is -1/],
  [(table) => table.columns.delay.set(1, 1), /^row must be/],
  [(table) => table.columns.delay.set('0', 1), /^row must be/],
  [(table) => table.columns.delay.add(0.5, 1), /^row must be/],
  [(table) => table.columns.delay.add(0), /column "delay" must be a number, but is undefined/],
  [(table) => table.columns.flights.add(0, '1'), /column "flights" must be a number/],
  [(table) => table.columns.flights.set(0, 1n), /must be a number, but is 1n/],
  [(table) => table.columns.flights[0]++, /is not an array.* get\(row\)/],
  [(table) => table.merge(new Map(table)), /must be a Table/],
  [(table) => table.merge(), /must be a Table, but is undefined/],
  [
    (table) => table.merge(other({ key: ['string', 'number'], columns: COLUMNS })),
    /cannot take in one with the key \(string, number\)/,
  ],
  [
    (table) =>
      table.merge(other({ key: ['number', 'string'], columns: { ...COLUMNS, delay: Float32Array } })),
    /"delay": Float32Array/,
  ],
  [(table) => table.merge(other({ key: ['number', 'string'] })), /the columns \{\}\.$/],
  [(table, more) => table.merge(more, { dealy: Math.max }), /one of flights, delay, but is "dealy"/],
  [(table, more) => table.merge(more, { delay: 'max' }), /rule for column "delay" must be a function/],
  [(table, more) => table.merge(more, more), /takes one Table/],
  [(table, more) => table.merge(more, Math.max), /the rules must be an object/],
  [
    (table, more) => table.merge(more, { delay() {} }),
    /result of the rule for column "delay" must be a number/,
  ],
  [(table, more) => table.merge(more, { delay: () => more.add(7, 'X') }), /must not add rows/],
])('%s gets a clear error, and changes nothing', (mistake, message) => {
  const pool = newPool();
  const table = routesIn(pool);
  const more = routesIn(newPool(), [
    [2, 'LIM', 1],
    [1, 'OSL', 1],
  ]);
  const before = [[...table], pool.inspect()];
  expectCode(() => mistake(table, more), 'ERR_INVALID_ARGUMENT', message);
  expect([[...table], pool.inspect()]).toEqual(before);
});

test.each([
  ['number', [], /but is \(\)/],
  ['number', ['1'], /must be \(number\)/],
  ['number', [1, 2], /but is \(1, 2\)/],
  ['number', [1, undefined, 3], /but is \(1, undefined, 3\)/],
  [['number', 'number'], [1], /but is \(1\)/],
  [['number', 'number'], [1, 2, 3], /but is \(1, 2, 3\)/],
  [Array(4).fill('number'), [1, 2, 3], /but is \(1, 2, 3\)/],
  [Array(4).fill('number'), [1, 2, 3, 4, 5], /but is \(1, 2, 3, 4, 5\)/],
  ['string', [1], /must be \(string\)/],
  ['string', ['abc', 0, 1], /but is \("abc", 0, 1\)/],
  ['string', [new Uint8Array(3), 2, 1], /^end must be/],
  ['string', [new Uint8Array(3), 0, 4], /^end must be/],
  ['string', [new Uint8Array(3), '0'], /^start must be/],
  ['string', [new Uint8Array(3), 0, 1, 2], /must be \(string\)/],
])('the key %j refuses %o', (key, args, message) => {
  const table = new Table(newPool(), { key });
  for (const method of ['add', 'find'])
    expectCode(() => table[method](...args), 'ERR_INVALID_ARGUMENT', message);
  expect(table.size).toBe(0);
});

test.each([
  [undefined, /options must be an object/],
  [{}, /^key must be "string", "number", or a list/],
  [{ key: 'bigint' }, /but is "bigint"/],
  [{ key: ['number'] }, /but is \["number"\]/],
  [{ key: Array(5).fill('number') }, /two to four/],
  [{ key: 'number', column: {} }, /but is "column"/],
  [{ key: 'number', columns: [Uint8Array] }, /^columns must be an object/],
  [{ key: 'number', columns: { a: 'f64' } }, /^columns.a must be a typed array class/],
  [{ key: 'number', columns: { a: Array } }, /^columns.a must be a typed array class/],
  [{ key: 'number', capacity: -1 }, /^capacity must be/],
])('the shape %o is refused', (options, message) => {
  const pool = newPool();
  const before = pool.inspect();
  expectCode(() => new Table(pool, options), 'ERR_INVALID_ARGUMENT', message);
  expectCode(
    () => new Table(pool, { key: 'string', columns: COLUMNS, capacity: 2 ** 40 }),
    'ERR_OUT_OF_MEMORY',
  );
  expect(pool.inspect()).toEqual(before);
});

test('a rule that throws leaves the table as it was too', () => {
  const table = routesIn(newPool());
  const before = [...table];
  expect(() =>
    table.merge(
      routesIn(newPool(), [
        [2, 'A', 1],
        [1, 'OSL', 1],
      ]),
      { delay: () => JSON.parse('{') },
    ),
  ).toThrow(SyntaxError);
  expect([...table]).toEqual(before);
});

test.each(['reset', 'destroy'])('after a %s of its pool, all its members throw', (end) => {
  const pool = newPool();
  const table = routesIn(pool);
  const numbers = new Table(pool, { key: 'number' });
  const { delay } = table.columns;
  pool[end]();
  for (const use of [
    () => table.add(1, 'OSL'),
    () => numbers.find(1),
    () => table.size,
    () => table.key(0),
    () => [...table],
    () => table.merge(routesIn(newPool())),
    () => routesIn(newPool()).merge(table),
    () => newPool().from(table),
    ...['get', 'set', 'add', 'view'].map((method) => () => delay[method](0, 1)),
  ])
    expectCode(use, 'ERR_POOL_DESTROYED', new RegExp(end));
  expect(inspect([table, delay])).toMatch(/Table that is gone.*Table that is gone/s);
});

test.each([
  ['number', [7]],
  [
    ['number', 'number'],
    [7, 8],
  ],
])('a key of type %j that is there is still checked, and so is its pool', (key, parts) => {
  const pool = newPool();
  const table = new Table(pool, { key });
  table.add(...parts);
  expectCode(() => table.add(...parts, 9), 'ERR_INVALID_ARGUMENT', /must be \(number/);
  expectCode(() => table.add('7', ...parts.slice(1)), 'ERR_INVALID_ARGUMENT', /must be \(number/);
  pool.reset();
  expectCode(() => table.find(...parts), 'ERR_POOL_DESTROYED', /reset/);
});

test('keys of any length are told apart by any one byte, and are copied whole', () => {
  const keys = [0, 1, 2, 3, 4, 5, 7, 8, 9, 255, 256, 257].flatMap((length) =>
    Array.from({ length: length + 1 }, (_, at) => `${'a'.repeat(at)}b`.padEnd(length, 'a').slice(0, length)),
  );
  const pool = newPool();
  const table = new Table(pool, { key: 'string' });
  for (const key of keys) table.add(Buffer.from(`<${key}>`), 1, key.length + 1);
  const copy = pool.from(table);
  expect([...copy].map(([key]) => key)).toEqual(keys);
  expect(keys.map((key) => copy.find(key))).toEqual([...keys.keys()]);
});

test('a log that throws, or that reads it, finds it whole', () => {
  let table;
  const log = () => {
    if (table === undefined) return;
    expect([...table].map(([key]) => table.find(key))).toEqual(
      Array.from({ length: table.size }, (_, row) => row),
    );
    throw new Error('log failed');
  };
  table = new Table(new Heap({ size: MiB }).createPool({ log }), { key: 'string' });
  const messages = new Set();
  for (let i = 0; i < 200; i++) {
    try {
      table.add(`key ${i}`);
    } catch ({ message }) {
      messages.add(message);
    }
  }
  expect([table.size, [...messages]]).toEqual([200, ['log failed']]);
});

test('in debug mode its memory has the site of the line that made it grow, and an old view is stale', () => {
  const pool = newPool({ debug: true });
  const table = new Table(pool, { key: 'number', columns: COLUMNS });
  table.add(0);
  const view = table.columns.delay.view();
  const grow = (i) => table.add(i);
  for (let i = 0; i < 100; i++) grow(i);
  expect(pool.sites()).toEqual([
    {
      site: expect.stringMatching(/^grow .*table\.test\.js/),
      kind: 'allocation',
      count: 4,
      bytes: 128 * (24 + 8 + 4 + 8),
    },
  ]);
  view[0] = 1;
  expectCode(() => pool.heap.check(), 'ERR_CORRUPTION', /^Stale write.*Freed by grow/s);
});
