// What needs no more room than its key has already works in a full zone, and costs no other entry its place.

import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import * as at from '../src/zones/layout.js';
import * as outcomes from '../src/zones/outcomes.js';
import { checkTable, createZone, stopClock } from './zone-tables.js';

/** To the last cell. */
function fill(zone) {
  assert.throws(
    () => {
      for (let i = 0; ; i++) zone.incr(`page ${i}`);
    },
    { code: 'ERR_OUT_OF_MEMORY' },
  );
}

const LONGEST_KEY = '字'.repeat(at.MAX_KEY_LENGTH);

test.each([
  ['k', Infinity],
  ['字', 1000],
])('incr has room for a key of %s of any count of cells, with ttl %d', (unit, ttl) => {
  stopClock();
  const { handle: zone, table } = createZone({ ttl });
  const isWide = unit !== 'k';
  // Each is the longest that fits its cells, and the last is the longest of all.
  for (let bytes = 28, length = 0; length < at.MAX_KEY_LENGTH; bytes += 56) {
    length = Math.min(isWide ? bytes / 2 : bytes, at.MAX_KEY_LENGTH);
    const key = unit.repeat(length);
    // It takes one more cell than the key before, which has gone.
    if (bytes > 28) assert(zone.delete(`page ${(bytes - 28) / 56}`));
    zone.incr(key);
    if (bytes === 28) fill(zone);
    assert.throws(() => zone.incr('new'), { code: 'ERR_OUT_OF_MEMORY' });
    assert.deepEqual([zone.incr(key), zone.incr(key, 2, { ttl: 5 }), zone.expiresIn(key)], [2, 4, ttl]);
    assert(zone.delete(key));
  }
  checkTable(table);
});

describe.each([
  [at.MIN_ZONE_SIZE, false],
  [at.MIN_ZONE_SIZE, true],
  [300_001, false],
])('in a full zone of %d bytes with evict: %s', (size, evict) => {
  test('the largest entry can be overwritten, given a ttl and deleted', () => {
    const home = createZone({ size });
    const { handle: zone, table } = home;
    let length = at.maxValueSize(size);
    for (; !zone.has(LONGEST_KEY); length--) {
      try {
        zone.set(LONGEST_KEY, 'a'.repeat(length - 1));
      } catch (error) {
        expect(error.message).toMatch('the limit is a quarter');
      }
    }
    fill(zone);
    home.setPolicy({ evict, ttl: Infinity });
    const before = zone.stats();
    zone.set(LONGEST_KEY, 'b'.repeat(length));
    zone.update(LONGEST_KEY, (old) => old.toUpperCase());
    expect(zone.expire(LONGEST_KEY, 600_000)).toBe(true);
    expect([zone.get(LONGEST_KEY), zone.stats()]).toEqual(['B'.repeat(length), before]);
    expect(table.words[at.DEPOT + at.FREE_COUNT]).toBeGreaterThanOrEqual(table.reserve);
    checkTable(table);
    expect(zone.delete(LONGEST_KEY)).toBe(true);
    checkTable(table);
  });
});

test('the reserve gives no room to a value that grows', () => {
  const { handle: zone } = createZone();
  zone.set('key', 'a'.repeat(5000));
  fill(zone);
  expect(() => zone.set('key', 'b'.repeat(5056))).toThrow('are full');
  expect(zone.get('key')).toBe('a'.repeat(5000));
  expect(zone.stats().used / at.MIN_ZONE_SIZE).toBeCloseTo(0.92, 2);
});

test.each([false, true])(
  'overwrites touch only as much of the reserve as one needs, with evict: %s',
  (evict) => {
    const home = createZone({ size: 2 ** 19 });
    const { handle: zone, table } = home;
    const keys = ['a', 'b', 'c'].map((letter) => letter.repeat(28 + 9 * 56));
    for (const key of keys) zone.incr(key);
    fill(zone);
    home.setPolicy({ evict, ttl: Infinity });
    for (let i = 0; i < 3000; i++) {
      zone.incr(keys[i % 3]);
      zone.incr(evict ? `new ${i}` : `page ${i}`);
    }
    const cellAt = (index) => table.firstCell + index * at.CELL_WORDS;
    const rest = table.words.subarray(cellAt(table.cellCount - table.reserve + 10), cellAt(table.cellCount));
    expect(rest.length).toBeGreaterThan(2 ** 15);
    expect(rest.findIndex((word) => word !== 0)).toBe(-1);
  },
);

test('the largest zone has its reserve and its index of expiries, beyond 2 GiB', () => {
  const clock = stopClock();
  const { handle: zone, table } = createZone({ size: 2 ** 31 });
  // As if all cells but the last few had been taken and freed.
  table.words[at.DEPOT + at.FREE] = table.firstCell + (table.cellCount - 1000) * at.CELL_WORDS;
  const key = 'k'.repeat(1000);
  zone.set(key, 'value', { ttl: 5 });
  expect(zone.get(key)).toBe('value');
  clock.now += 10;
  expect([zone.has(key), zone.incr(key), zone.incr(key)]).toEqual([false, 1, 2]);
});

test('no two outcomes have one value', () => {
  const values = Object.values(outcomes);
  expect([...new Set(values)]).toEqual(values);
});
