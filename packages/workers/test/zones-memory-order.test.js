// x86 keeps most accesses in order by itself. So these tests run writers and readers in turn, with nothing between
// them but the zone's own atomic operations, and ask what the language's memory model would leave in no order.

import { expect, onTestFinished, test, vi } from 'vitest';
import { ZoneHandle } from '../src/zones/handle.js';
import * as at from '../src/zones/layout.js';
import { recover } from '../src/zones/locks.js';
import { Table } from '../src/zones/table.js';
import { WatchedMemory } from './happens-before.js';
import { createZone, hashOf, inOtherThread, neighbours } from './zone-tables.js';

// On x86, readers rely on the processor. All others take the path that the model has to justify.
vi.hoisted(() => Object.defineProperty(process, 'arch', { value: 'arm64' }));

const LONG = 'long '.repeat(12);
const [WRITER, READER, THIRD] = [2, 3, 4];

/** Three keys of one bucket are set, and a fourth is not. `onStore` is called before each store of any thread. */
function stage(onStore) {
  const { table, handle } = createZone();
  const keys = neighbours(table, 4);
  for (const [i, value] of [1, LONG, 3].entries()) handle.set(keys[i], value);
  const races = new Set();
  const memory = new WatchedMemory(
    (first, second, offset) => {
      const word = offset >> 2;
      const place =
        word < table.firstCell ? `word ${word}` : `field ${(word - table.firstCell) % at.CELL_WORDS}`;
      races.add(`${first.name} and ${second.name} of ${place}`);
    },
    (name, _, action) => {
      if (name !== 'read' && name !== 'load') onStore?.();
      return action();
    },
  );
  const originals = Object.fromEntries(Object.keys(memory.atomics).map((name) => [name, Atomics[name]]));
  onTestFinished(() => Object.assign(Atomics, originals));
  Object.assign(Atomics, memory.atomics);
  const open = (number) => {
    const own = new Table(table.buffer, table.size, { number, patience: 0 });
    for (const name of ['words', 'halves', 'floats']) own[name] = memory.viewFor(number, own[name]);
    return { table: own, zone: new ZoneHandle('test', { table: own }, false) };
  };
  return { keys, races, memory, open };
}

const WRITES = {
  'a new key': (zone, [, , , d]) => zone.set(d, LONG),
  'a new value': (zone, [, b]) => zone.set(b, LONG.toUpperCase()),
  incr: (zone, [a]) => zone.incr(a),
  delete: (zone, [, b]) => zone.delete(b),
};

/** Has the cells that are free written again. */
function reuse(zone, keys) {
  for (const key of keys) zone.set(key, LONG + LONG);
}

test.each(Object.entries(WRITES))('%s is in order with a reader at each of its stores', (_, write) => {
  let isWriting = true;
  let readers = 0;
  const { keys, races, open } = stage(() => {
    if (!isWriting) return;
    isWriting = false;
    // Each is a thread that knows nothing yet.
    inOtherThread(() => keys.map((key) => open(THIRD + ++readers).zone.get(key)));
    isWriting = true;
  });
  write(open(WRITER).zone, keys);
  isWriting = false;
  reuse(open(THIRD).zone, keys);
  expect(readers).toBeGreaterThan(40);
  expect([...races]).toEqual([]);
});

test('a listing of the keys is in order with the writes before it and after it', () => {
  const { keys, races, open } = stage();
  const { zone, table } = open(WRITER);
  zone.set(keys[3], LONG);
  const [first] = open(READER).zone.keys();
  reuse(zone, keys);
  expect(first).toBe(keys[3]);
  // It skips empty buckets by plain loads, which lead to no entry.
  expect([...races]).toEqual([`store and read of word ${table.bucketOf(hashOf(table, first))}`]);
});

test('a new ttl keeps an earlier reader before the reuse of the cells, and races only for EXPIRES', () => {
  const { keys, races, open } = stage();
  const { zone } = open(WRITER);
  expect(open(READER).zone.get(keys[1])).toBe(LONG);
  zone.expire(keys[1], 60_000);
  reuse(zone, keys);
  expect([...races]).toEqual([at.EXPIRES, at.EXPIRES + 1].map((field) => `read and write of field ${field}`));
});

test('a clear is in order with readers, and with a count of the entries after it', () => {
  const { keys, races, open } = stage();
  expect(open(READER).zone.get(keys[0])).toBe(1);
  open(WRITER).zone.clear();
  expect([open(READER).zone.get(keys[0]), open(THIRD).zone.size]).toEqual([undefined, 0]);
  expect([...races]).toEqual([]);
});

test('a reader learns of a move by an atomic load', () => {
  const { keys, races, open } = stage();
  Atomics.store(open(WRITER).table.words, at.STATE, at.MOVED);
  const { zone } = open(READER);
  for (const read of [() => zone.get(keys[0]), () => [...zone.keys()], () => zone.size])
    expect(read).toThrow('has gone');
  expect([...races]).toEqual([]);
});

test.each([
  ['throws', false],
  ['dies', true],
])('a writer that %s at any store is in order with those that follow it', (_, dies) => {
  const STOP = new RangeError('It goes no further.');
  let left = Infinity;
  const { keys, races, memory, open } = stage(() => {
    if (dies ? --left < 0 : left-- === 0) throw STOP;
  });
  let stops = 0;
  for (; ; stops++) {
    expect(open(READER).zone.get(keys[1])).toMatch(LONG);
    left = stops;
    try {
      open(WRITER).zone.set(keys[1], LONG);
      break;
    } catch (error) {
      expect(error).toBe(STOP);
    }
    left = Infinity;
    if (dies) memory.tell(WRITER, 1);
    if (dies) recover(open(1).table, WRITER);
    open(THIRD).zone.set(keys[1], LONG);
  }
  expect(stops).toBeGreaterThan(30);
  expect([...races]).toEqual([]);
});

test.each([
  ['x64', false],
  ['ia32', false],
  ['arm64', true],
])('whether a reader on %s writes to the table: %s', async (arch, writes) => {
  Object.defineProperty(process, 'arch', { value: arch });
  vi.resetModules();
  const { ZoneHandle: Handle } = await import('../src/zones/handle.js');
  let stores = 0;
  const { keys, open } = stage(() => stores++);
  const zone = new Handle('test', open(READER), false);
  expect([zone.get(keys[0]), zone.get(keys[1]), [...zone.keys()].length]).toEqual([1, LONG, 3]);
  expect(stores > 0).toBe(writes);
});
