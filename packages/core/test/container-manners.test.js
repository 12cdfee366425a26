// A container gives its values or an error, and never blanks or old numbers.

import assert from 'node:assert';
import { describe, expect, test } from 'vitest';
import { Chain, Heap, Interner, PoolArray, Table } from '../src/index.js';
import { expectCode, MiB } from './helpers.js';

const newPool = () => new Heap({ size: MiB }).createPool();
const filled = (container, add, values) => values.forEach((value) => void add(container, value)) ?? container;
const tableOf = (pool, values) =>
  filled(
    new Table(pool, { key: 'number', columns: { n: Uint8Array } }),
    (table, value) => table.columns.n.set(table.add(table.size), value),
    values,
  );
const MAKERS = {
  PoolArray: (pool, values) =>
    filled(new PoolArray(pool, Uint8Array), (array, value) => array.push(value), values),
  Interner: (pool, values) =>
    filled(new Interner(pool), (keys, value) => keys.intern(Uint8Array.of(value)), values),
  Chain: (pool, values) =>
    filled(new Chain(pool, 2), (chain, value) => chain.append(Uint8Array.of(value)), values),
  Table: tableOf,
  column: (pool, values) => tableOf(pool, values).columns.n,
};

describe.each(Object.entries(MAKERS))('a %s', (_, make) => {
  test('is deeply equal to another just if they hold the same', () => {
    const [one, same, ...others] = [[7, 8, 9], [7, 8, 9], [7, 8, 1], [7, 8], []].map((values) =>
      make(newPool(), values),
    );
    assert.deepStrictEqual(one, same);
    expect(one).toEqual(same);
    for (const other of others) {
      assert.notDeepStrictEqual(one, other);
      assert.notDeepEqual(one, other);
      expect(one).not.toEqual(other);
    }
  });

  test('has its values in JSON, and refuses an index', () => {
    const container = make(newPool(), [7, 8, 9]);
    expect(JSON.stringify(container).match(/[7-9]/g)).toEqual(['7', '8', '9']);
    expectCode(() => container[0], 'ERR_INVALID_ARGUMENT', /is not an array/);
    expectCode(() => (container[0] = 1), 'ERR_INVALID_ARGUMENT', /is not an array/);
  });
});

test('a PoolArray converts to its values where an iterator will do, and otherwise throws, as a Chain does', () => {
  const [array, chain] = [MAKERS.PoolArray, MAKERS.Chain].map((make) => make(newPool(), [7, 8, 9]));
  expect([new Uint32Array(array), Array.from(array), Math.max(...array)]).toEqual([
    Uint32Array.of(7, 8, 9),
    [7, 8, 9],
    9,
  ]);
  for (const convert of [
    () => Buffer.from(array),
    () => new Uint8Array(3).set(array),
    () => Array.prototype.join.call(array),
    () => Buffer.from(chain),
    () => new Uint8Array(chain),
    () => Array.from(chain),
  ])
    expectCode(convert, 'ERR_INVALID_ARGUMENT', /is not an array.* Use its .*view/);
  expect(Array.from(MAKERS.Interner(newPool(), [7, 8]))).toEqual([Uint8Array.of(7), Uint8Array.of(8)]);
});

test('a length or a size throws once the memory has gone', () => {
  const pool = newPool();
  const [array, interner, chain, table] = Object.values(MAKERS).map((make) => make(pool, [1]));
  const destroyed = MAKERS.PoolArray(newPool(), [1]);
  destroyed.destroy();
  pool.reset();
  for (const read of [
    () => array.length,
    () => interner.size,
    () => chain.length,
    () => table.size,
    () => destroyed.length,
  ])
    expectCode(read, 'ERR_POOL_DESTROYED');
});

test('push and append drop no argument, but work as callbacks of forEach', () => {
  const [array, chain] = [MAKERS.PoolArray, MAKERS.Chain].map((make) => make(newPool(), []));
  const bytes = Buffer.from('abc');
  for (const call of [
    () => array.push(1, 2),
    () => array.push(1, 2, 3),
    () => chain.append('a', 'b'),
    () => chain.append(bytes, 1, 2),
    () => chain.append(bytes, bytes, bytes),
  ])
    expectCode(call, 'ERR_INVALID_ARGUMENT', /takes one argument/);
  for (const values of [[1, 2], Uint8Array.of(3), new Set([4])]) values.forEach(array.push, array);
  ['a', 'b'].forEach(chain.append, chain);
  expect([[...array], Buffer.concat(chain.views()).toString()]).toEqual([[1, 2, 3, 4], 'ab']);
});
