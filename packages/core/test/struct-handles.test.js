// A handle shows only its own bytes, and equal types are one.

import { describe, expect, test } from 'vitest';
import { defineStruct, Heap } from '../src/index.js';
import { expectCode, MiB } from './helpers.js';

const Point = defineStruct('Point', { x: 'f64' });
const Rod = defineStruct('Rod', { x: 'f64', length: 'f64' });
const Link = defineStruct('Link', { n: 'i32', label: 'string', next: 'self' });
const newPool = () => new Heap({ size: MiB }).createPool();

describe('Object.assign', () => {
  const MAKERS = {
    created: (pool, x) => Point.create(pool, { x }),
    'with a length': (pool, x) => Rod.create(pool, { x }),
    'in an array': (pool, x) => Object.assign(Point.array(pool, 1).at(0), { x }),
  };
  const pairs = Object.keys(MAKERS).flatMap((one) => Object.keys(MAKERS).map((other) => [one, other]));

  test.each(pairs)('to a struct %s from one %s is refused, and changes neither', (to, from) => {
    const pool = newPool();
    const [target, source] = [MAKERS[to](pool, 1), MAKERS[from](pool, 2)];
    expect(() => Object.assign(target, source)).toThrow(TypeError);
    expect(() => Object.assign(target, { ...source })).toThrow(TypeError);
    target.x += 10;
    expect([target.x, source.x]).toEqual([11, 2]);
  });

  test('to or from an array is refused too', () => {
    const pool = newPool();
    const [short, long] = [Point.array(pool, 1), Point.array(pool, 9)];
    expect(() => Object.assign(short, long)).toThrow(TypeError);
    expect(short.length).toBe(1);
    const point = Point.create(pool, { x: 1 });
    expect(() => Object.assign(point, long)).toThrow(TypeError);
    expect(() => Object.assign(long, point)).toThrow(TypeError);
    expect([point.x, long.length]).toEqual([1, 9]);
  });
});

test('create takes the fields of another struct', () => {
  const pool = newPool();
  const original = Link.create(pool, { n: 1, label: 'a', next: Link.create(pool, { n: 2 }) });
  const twin = Link.create(pool, original);
  original.n = 3;
  expect(Link.toObject(twin)).toEqual({ n: 1, label: 'a', next: { n: 2, label: '', next: null } });
  expect(Rod.toObject(Rod.create(newPool(), Point.create(pool, { x: 4 })))).toEqual({ x: 4, length: 0 });
  expectCode(() => Point.create(pool, original), 'ERR_INVALID_ARGUMENT', /one of x, but is "n"/);
});

describe('a large allocation that is freed', () => {
  test('is no address for at, though another pool has it now', () => {
    const pool = newPool();
    const ptr = pool.allocZeroed(8192);
    const point = Point.at(pool, ptr + 8000);
    const other = pool.heap.createPool();
    pool.free(ptr);
    expect(other.alloc(8192)).toBe(ptr);
    expectCode(() => Point.at(pool, ptr), 'ERR_INVALID_ARGUMENT', /allocated bytes/);
    expectCode(() => (point.x = 1), 'ERR_POOL_DESTROYED', /its allocation .* was freed/);
  });

  test('has only its new size if its own pool has it again', () => {
    const pool = newPool();
    const ptr = pool.allocZeroed(9000);
    Point.at(pool, ptr + 8800);
    pool.free(ptr);
    expect(pool.alloc(5000)).toBe(ptr);
    expectCode(() => Point.at(pool, ptr + 8800), 'ERR_INVALID_ARGUMENT');
  });

  test('ends the handles that its structs gave into it, and no others', () => {
    const pool = newPool();
    const ptr = pool.allocZeroed(8192);
    const [first, second] = [Link.at(pool, ptr), Link.at(pool, ptr + Link.size)];
    first.next = second;
    second.next = Link.create(pool, { n: 3 });
    const [inside, outside] = [first.next, first.next.next];
    const kept = Link.at(pool, pool.allocZeroed(8192));
    pool.free(ptr);
    expectCode(() => inside.n, 'ERR_POOL_DESTROYED');
    expectCode(() => (kept.next = first), 'ERR_POOL_DESTROYED');
    expect([outside.n, kept.n]).toEqual([3, 0]);
    pool.reset();
    expectCode(() => kept.n, 'ERR_POOL_DESTROYED', /was reset/);
  });
});

describe('types are one', () => {
  const isOne = (one, other) => {
    const struct = other.create(newPool());
    try {
      return one.addressOf(struct) > 0;
    } catch {
      return false;
    }
  };
  const point = (kind = 'f32') => defineStruct('Point', { x: kind });
  const line = (from, to) => defineStruct('Line', { from, to });
  const list = (next, name = 'List') => defineStruct(name, { next });

  test('whether they name one definition twice, or two equal ones', () => {
    const shared = point();
    expect([
      isOne(line(shared, shared), line(point(), point())),
      isOne(line(shared, shared), line(shared, point('f64'))),
    ]).toEqual([true, false]);
  });

  test('however a circle is unrolled', () => {
    expect([
      isOne(list('self'), list(list(list('self')))),
      isOne(list('self'), list(list(list('self', 'Other')))),
    ]).toEqual([true, false]);
  });
});
