import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as at from '../src/zones/layout.js';
import { DONE, FULL } from '../src/zones/outcomes.js';
import { Table } from '../src/zones/table.js';
import { range } from './helpers.js';
import { checkTable, createZone, hashOf, stopClock } from './zone-tables.js';

const seed = Number(process.env.SEED ?? 13);
const numRuns = Number(process.env.RUNS ?? 120);
const SIZES = [65_536, 70_001, 131_072, 300_000];
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

// 28 units of Latin-1, or 14 of UTF-16, fill an entry's first cell.
const key = weighted(
  [6, fc.nat(12).map(String)],
  [2, fc.constantFrom('', '\0', '\0\0', 'é', '\ud800', '__proto__')],
  [
    2,
    fc
      .tuple(fc.constantFrom('a', '字'), fc.constantFrom(13, 14, 15, 27, 28, 29, 84, 85, 4096))
      .map(([unit, n]) => unit.repeat(n)),
  ],
);
const value = weighted(
  [4, fc.oneof(fc.integer(), fc.double())],
  [2, fc.jsonValue({ maxDepth: 2 }).map((json) => structuredClone(json))],
  [1, fc.constantFrom(undefined, 5n, new Date(7), new Set([1]))],
  [2, fc.nat(150).map((length) => 'v'.repeat(length))],
  [3, fc.nat(16_000).map((length) => Uint8Array.from({ length }, (_, i) => i + length))],
);
const options = fc.option(fc.record({ ttl: fc.constantFrom(1, 10, 100, Infinity) }), {
  nil: undefined,
  freq: 2,
});
const step = (kind, fields = {}) => fc.record({ kind: fc.constantFrom(...kind.split(' ')), ...fields });
const steps = fc.array(
  weighted(
    [20, step('set set add update', { key, value, options })],
    [6, step('incr', { key, value: fc.integer({ min: -5, max: 5 }), options })],
    [8, step('get has delete', { key })],
    [3, step('expiresIn deleteIf', { key, value: fc.boolean() })],
    [3, step('expire', { key, time: fc.constantFrom(1, 10, 100, Infinity) })],
    [4, step('wait', { time: fc.constantFrom(1, 9, 50) })],
    [3, step('fill', { count: fc.constantFrom(10, 300, 700, 1500), first: fc.nat(900), options })],
    [2, step('resize', { size: fc.constantFrom(...SIZES) })],
    [2, step('list list list clear')],
  ),
  { minLength: 20, maxLength: 60 },
);

/** A zone and a Map, which get the same operations. */
class Pair {
  model = new Map();

  constructor(declaration, clock, tally) {
    this.home = createZone(declaration);
    this.zone = this.home.handle;
    Object.assign(this, { declaration, clock, tally });
  }

  /** `keepsExpiry` is for a key that is there. Says whether there was room. */
  write(key, value, options, keepsExpiry, action) {
    const old = this.model.get(key);
    try {
      action();
    } catch (error) {
      assert.equal(error.code, 'ERR_OUT_OF_MEMORY', error);
      assert(!this.declaration.evict, 'an evicting zone refused a value');
      // Only if what lives leaves no room: a cell holds 56 bytes, and entries may take 92% of the size.
      const { size, used } = this.zone.stats();
      const bytes =
        2 * key.length + (value?.length ?? JSON.stringify(typeof value === 'object' ? value : 0).length * 9);
      assert(used + (bytes * 64) / 56 + 256 > size * 0.92, 'a zone with room refused a value');
      assert(typeof value !== 'number' || old === undefined, 'a number could not replace a value');
      assert(old === undefined || !isDeepStrictEqual(value, old.value), 'a value could not replace itself');
      this.tally.refusals++;
      return false;
    }
    const expires =
      old && keepsExpiry ? old.expires : this.clock.now + (options?.ttl ?? this.declaration.ttl);
    this.model.set(key, { value, expires });
    this.newest = key;
    return true;
  }

  apply({ kind, key, value, options, time, count, first, size }) {
    const { zone, model } = this;
    const old = model.get(key);
    if (kind === 'get') assert.deepEqual(zone.get(key), old?.value);
    else if (kind === 'has') assert.equal(zone.has(key), model.has(key));
    else if (kind === 'delete') assert.equal(zone.delete(key), model.delete(key));
    else if (kind === 'expiresIn') assert.equal(zone.expiresIn(key), old && old.expires - this.clock.now);
    else if (kind === 'expire') this.expire(key, time);
    else if (kind === 'deleteIf') this.deleteIf(key, value);
    else if (kind === 'set') this.write(key, value, options, false, () => zone.set(key, value, options));
    else if (kind === 'add' && old) assert.equal(zone.add(key, value, options), false);
    else if (kind === 'add')
      this.write(key, value, options, false, () => assert(zone.add(key, value, options)));
    else if (kind === 'incr') this.increase(key, value, options);
    else if (kind === 'update') this.update(key, value, options);
    else if (kind === 'wait') this.clock.now += time;
    else if (kind === 'resize') this.resize(size);
    else if (kind === 'list') this.compareAll();
    else if (kind === 'fill') {
      for (const n of range(count)) {
        const key = `filler ${first + n}`;
        if (!this.write(key, n, options, false, () => zone.set(key, n, options))) break;
      }
    } else {
      zone.clear();
      model.clear();
    }
  }

  expire(key, ttl) {
    assert.equal(this.zone.expire(key, ttl), this.model.has(key));
    if (this.model.has(key)) this.model.get(key).expires = this.clock.now + ttl;
  }

  deleteIf(key, verdict) {
    const predicate = (value) => {
      assert.deepEqual(value, this.model.get(key).value);
      return verdict;
    };
    assert.equal(this.zone.deleteIf(key, predicate), verdict && this.model.delete(key));
  }

  increase(key, by, options) {
    const { value: old } = this.model.get(key) ?? { value: 0 };
    const incr = () => assert.equal(this.zone.incr(key, by, options), old + by);
    if (typeof old === 'number') this.write(key, old + by, options, true, incr);
    else assert.throws(incr, { code: 'ERR_INVALID_ARGUMENT' });
  }

  update(key, value, options) {
    const next = (old) => {
      assert.deepEqual(old, this.model.get(key)?.value);
      return value;
    };
    this.write(key, value, options, options === undefined, () =>
      assert.equal(this.zone.update(key, next, options), value),
    );
  }

  resize(size) {
    const outcome = this.home.resize(size, this.declaration.evict);
    const stats = this.zone.stats();
    assert(outcome === DONE ? stats.size === size : outcome === FULL && stats.used > size * 0.92);
    this.tally.resizes++;
  }

  compareAll() {
    const entries = [...this.zone.entries()];
    assert.deepEqual([entries.length, this.zone.size], [this.model.size, this.model.size]);
    assert.deepEqual(
      [...this.zone.keys()],
      entries.map(([key]) => key),
    );
    for (const [key, value] of entries) assert.deepEqual(value, this.model.get(key).value);
  }

  /** Whatever else is missing from the table must have been counted as evicted. */
  step(step) {
    const before = this.home.table.sum(at.EVICTIONS);
    this.newest = undefined;
    this.apply(step);
    const { table } = this.home;
    const evictions = table.sum(at.EVICTIONS) - before;
    const expiries = checkTable(table);
    let missing = 0;
    for (const [key, { expires }] of this.model) {
      if (expires <= this.clock.now) this.tally.expiries++;
      else if (!expiries.has(key)) missing++;
      else assert.equal(expiries.get(key), expires);
      if (expires <= this.clock.now || !expiries.has(key)) this.model.delete(key);
    }
    for (const [key, expires] of expiries)
      assert(this.model.has(key) || (expires <= this.clock.now && evictions === 0));
    // A fill may evict a key and then write it again.
    assert(step.kind === 'fill' ? missing <= evictions : missing === evictions);
    assert(evictions === 0 || this.declaration.evict);
    assert(this.newest === undefined || this.model.has(this.newest));
    assert(table.words[at.DEPOT + at.FREE_COUNT] >= table.reserve);
    this.tally.evictions += evictions;
  }
}

test('random operations, with expiry, eviction, mixed sizes and resizing, agree with a Map', () => {
  const clock = stopClock();
  const tally = { refusals: 0, evictions: 0, expiries: 0, resizes: 0 };
  const declaration = fc.record({
    size: fc.constantFrom(SIZES[0], ...SIZES),
    evict: fc.boolean(),
    ttl: fc.constantFrom(Infinity, Infinity, 60),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(declaration, steps, (declaration, steps) => {
      const pair = new Pair(declaration, clock, tally);
      for (const step of steps) pair.step(step);
      pair.compareAll();
    }),
    { seed, numRuns },
  );
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(20);
});

test('each zone has a hash of its own, under which keys that were made to collide do not', () => {
  const longestChain = ({ table }, keys) => {
    const lengths = new Map();
    for (const text of keys) {
      const bucket = table.bucketOf(hashOf(table, text));
      lengths.set(bucket, (lengths.get(bucket) ?? 0) + 1);
    }
    return Math.max(...lengths.values());
  };
  const [one, other] = [1, 2].map((seed) => createZone({ seed }));
  const chosen = range(200_000)
    .map(String)
    .filter((text) => one.table.bucketOf(hashOf(one.table, text)) === at.BUCKETS);
  expect(longestChain(one, chosen)).toBeGreaterThan(100);
  expect(longestChain(other, chosen)).toBeLessThan(6);

  // These collide under a polynomial hash or under FNV, whatever it starts from.
  const thueMorse = (a, b) =>
    range(128)
      .map((i) => (i.toString(2).split('1').length % 2 ? a : b))
      .join('');
  for (const blocks of [
    ['Aa', 'BB'],
    ['\0', '\u8000'],
    [thueMorse('a', 'b'), thueMorse('b', 'a')],
  ]) {
    const keys = range(1024).map((n) =>
      range(10)
        .map((bit) => blocks[(n >> bit) & 1])
        .join(''),
    );
    expect(longestChain(other, keys)).toBeLessThan(9);
  }
});

test('the secrets of the hash are random', () => {
  const hashes = range(20).map(() => hashOf(Table.create(at.MIN_ZONE_SIZE, {}), 'the same key'));
  expect(new Set(hashes).size).toBeGreaterThan(18);
});
