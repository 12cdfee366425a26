// How much work a large zone does at once, counted in entries that are read and not in time.

import { expect, onTestFinished, test, vi } from 'vitest';
import { ZoneHandle } from '../src/zones/handle.js';
import { key } from '../src/zones/key.js';
import * as at from '../src/zones/layout.js';
import { Table } from '../src/zones/table.js';
import { MiB, range } from './helpers.js';
import { checkTable, createZone, stopClock } from './zone-tables.js';

// So that a reader checks a version in the same way on every machine.
vi.hoisted(() => Object.defineProperty(process, 'arch', { value: 'arm64' }));

/** Its expiry tree has two levels below the stripes. */
const SIZE = 32 * MiB;
const COUNT = 100_000;
const { EXPIRES, SHARDS, STRIPES, SHARD_WORDS } = at;

/** Counts the looks at an entry's expiry: in all, and the most from one unlocking to the next. */
function countLooks(table, action) {
  const { floats, firstCell, tree } = table;
  const { store } = Atomics;
  const looks = { all: 0, most: 0 };
  let since = 0;
  table.floats = new Proxy(floats, {
    get(_, index) {
      if (2 * index >= firstCell && index < tree && (2 * index - firstCell) % 16 === EXPIRES)
        looks.most = Math.max(looks.most, ++looks.all - since);
      return floats[index];
    },
    set: (_, index, value) => Reflect.set(floats, index, value),
  });
  Atomics.store = (words, address, value) => {
    if (address >= SHARDS && address < STRIPES && (address - SHARDS) % SHARD_WORDS === 0) since = looks.all;
    return store(words, address, value);
  };
  try {
    return { result: action(), ...looks };
  } finally {
    Atomics.store = store;
    table.floats = floats;
  }
}

function filled(ttlOf, options) {
  const clock = stopClock();
  const home = createZone({ size: SIZE, ...options });
  for (let i = 0; i < COUNT; i++) home.handle.set(`key ${i}`, i, { ttl: ttlOf(i) });
  return { clock, home, table: home.table, zone: home.handle };
}

test('size looks at the neighbours of what has expired, and no further', () => {
  const { clock, home, zone } = filled((i) => i + 1);
  for (const size of [SIZE, 3 * SIZE, SIZE / 4]) {
    home.resize(size, false);
    clock.now += 10;
    const { result, all } = countLooks(home.table, () => zone.size);
    expect(result).toBe(COUNT - (clock.now - 1000));
    expect(all).toBeGreaterThanOrEqual(10);
    expect(all).toBeLessThan(300);
  }
  checkTable(home.table);
});

test.each([
  ['size', (zone) => zone.size],
  ['clear', (zone) => zone.clear()],
])('%s removes all in short steps', (name, action) => {
  const { clock, table, zone } = filled(() => (name === 'size' ? 5 : Infinity));
  clock.now += 5;
  const { all, most } = countLooks(table, () => action(zone));
  expect([all >= COUNT, most < 200, checkTable(table).size]).toEqual([true, true, 0]);
});

test('a write to a full zone looks at few entries, and evicts none while one has expired', () => {
  const clock = stopClock();
  const { table, handle: zone } = createZone({ size: 4 * MiB, evict: true });
  let next = 0;
  const write = () => {
    clock.now += 1;
    zone.set(`key ${next}`, 1, { ttl: next++ % 2 ? 1000 : 1e9 });
  };
  while (next < 130_000) write();
  expect(countLooks(table, () => range(2000).forEach(write)).all).toBeLessThan(2000 * 20);
  clock.now += 1000;
  const evictions = table.sum(at.EVICTIONS);
  for (const i of range(100)) zone.set(`late ${i}`, 1);
  expect([evictions > 0, table.sum(at.EVICTIONS)]).toEqual([true, evictions]);
});

test('what is written between the steps of a clear stays', () => {
  const { table, zone } = filled(() => Infinity);
  const other = new ZoneHandle(
    'test',
    { table: new Table(table.buffer, SIZE, { number: 9, patience: 0 }) },
    false,
  );
  const { store } = Atomics;
  onTestFinished(() => (Atomics.store = store));
  let written = 0;
  Atomics.store = (words, ...args) => {
    const result = store(words, ...args);
    if (words === table.words && words[at.CLEARS] === 1 && written < 500 && table.sum(at.LOCK) === 0)
      expect(other.incr(`key ${written++}`)).toBe(1);
    return result;
  };
  zone.clear();
  expect([written, zone.size, zone.get('key 499'), zone.get('key 500')]).toEqual([500, 500, 1, undefined]);
});

test('a zone that was cleared still evicts what is oldest', () => {
  const { handle: zone } = createZone({ size: MiB, evict: true });
  for (const i of range(20_000)) zone.set(`before ${i}`, i);
  zone.clear();
  for (const i of range(17_000)) zone.set(`key ${i}`, i);
  expect(range(5000).filter((i) => zone.has(`key ${10_000 + i}`)).length).toBeGreaterThan(4950);
});

test('a reader whose value is replaced during each copy asks writers to wait, and a dead one holds them up once', () => {
  const { table, handle } = createZone();
  const writer = new ZoneHandle(
    'test',
    { table: new Table(table.buffer, table.size, { number: 9, patience: Infinity }) },
    false,
  );
  handle.set('key', 'value 0');
  const request = at.shardOf(key.hash) + at.READ_TIME;
  const { words } = table;
  const { compareExchange } = Atomics;
  onTestFinished(() => (Atomics.compareExchange = compareExchange));
  let [checks, writes] = [0, 0];
  // Of a copy's two checks of the version, the last comes after it.
  Atomics.compareExchange = (array, ...args) => {
    if (array === words && ++checks % 2 === 0 && words[request] === 0) writer.set('key', `value ${++writes}`);
    return compareExchange(array, ...args);
  };
  expect([handle.get('key'), words[request]]).toEqual(['value 2', 0]);

  words[request] = 1;
  writer.set('key', 'last');
  expect(words[request]).toBe(0);
});
