// A thread that is terminated leaves the buffer as it was before one of its stores. So these tests look at the
// buffer before each store of a write, and run a write before each load of a read.

import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ZoneHandle } from '../src/zones/handle.js';
import * as at from '../src/zones/layout.js';
import { recover } from '../src/zones/locks.js';
import { Table } from '../src/zones/table.js';
import { range } from './helpers.js';
import { checkTable, createZone, inOtherThread, neighbours, SHARDS, stopClock } from './zone-tables.js';

const VICTIM = { number: 7, patience: 0 };
const SURVIVOR = { number: 8, patience: 0 };

function open(buffer, writer) {
  const table = new Table(buffer, at.MIN_ZONE_SIZE, writer);
  return { table, zone: new ZoneHandle('test', { table }, false) };
}

/** The typed array behind each proxy, and its hooks. */
const watched = new WeakMap();

/** Taking or freeing one of all locks is the same step each time, so only the first and last few are stopped at. */
const ALIKE_LOCKS = new Set(SHARDS.slice(4, -4));

function watchAtomics() {
  for (const name of ['load', 'store', 'exchange', 'compareExchange', 'add']) {
    const original = Atomics[name];
    onTestFinished(() => {
      Atomics[name] = original;
    });
    Atomics[name] = (array, ...args) => {
      const { target = array, onLoad, onStore } = watched.get(array) ?? {};
      const [address] = args;
      const isAmongAll = ALIKE_LOCKS.has(address) && (target[SHARDS[0]] !== 0 || target[SHARDS.at(-1)] !== 0);
      const isLook = name === 'load' || (name === 'compareExchange' && args[1] === args[2]);
      if (!isAmongAll) (isLook ? onLoad : onStore)?.();
      return original(target, ...args);
    };
  }
}

/** The same, but it calls a hook before each load or store. */
function openWatched(buffer, { onLoad, onStore }) {
  const opened = open(buffer, VICTIM);
  for (const name of ['words', 'halves', 'floats']) {
    const target = opened.table[name];
    opened.table[name] = new Proxy(target, {
      get(_, index) {
        // The secrets and the empty buckets only make the test long.
        if (Number(index) * target.BYTES_PER_ELEMENT >= at.BUCKETS * 4 && target[index] !== 0) onLoad?.();
        return target[index];
      },
      set(_, index, value) {
        onStore?.();
        target[index] = value;
        return true;
      },
    });
    watched.set(opened.table[name], { target, onLoad, onStore });
  }
  return opened;
}

const copyOf = (buffer) => buffer.slice();
const LONG = 'long '.repeat(30);

function fill(zone, options) {
  try {
    for (let i = 0; ; i++) zone.set(`filler ${i}`, 'x'.repeat(4000), options);
  } catch {
    // Small ones take the rest.
  }
  try {
    for (let i = 0; ; i++) zone.set(`crumb ${i}`, 'x'.repeat(300 >> i), options);
  } catch {
    // It is full.
  }
}

/** a, b and c share a bucket. `prepare` runs after they have been set, and 10 ms before `write`. */
const WRITES = {
  'a new key': { write: (zone) => zone.set('new', LONG) },
  'a new key in a used bucket': { write: (zone, [, , , d]) => zone.add(d, 4) },
  'a longer value in the middle of a bucket': {
    write: (zone, [, b]) => zone.set(b, LONG + LONG, { ttl: 5 }),
  },
  'a shorter value': { write: (zone, [, b]) => zone.set(b, 2) },
  incr: { write: (zone, [a]) => zone.incr(a) },
  update: { write: (zone, [, , c]) => zone.update(c, (old) => [old]) },
  delete: { write: (zone, [, b]) => zone.delete(b) },
  deleteIf: { write: (zone, [, b]) => zone.deleteIf(b, (value) => value === LONG) },
  'a clear of what an interrupted one has left': {
    prepare(zone, [a], { words }) {
      words[at.CLEARS]++;
      zone.set(a, 'later');
    },
    write: (zone) => zone.clear(),
  },
  clear: { prepare: (zone) => zone.set('other', LONG), write: (zone) => zone.clear() },
  'a key that has expired': {
    prepare: (zone, [a]) => zone.set(a, 9, { ttl: 1 }),
    write: (zone, [a]) => zone.incr(a),
  },
  'the sweep for size': {
    prepare: (zone, [, b]) => zone.set(b, LONG, { ttl: 1 }),
    write: (zone) => zone.size,
  },
  "a value that needs other shards' cells": {
    prepare(zone) {
      fill(zone);
      for (const i of range(2)) zone.delete(`filler ${i}`);
    },
    write: (zone) => zone.set('new', 'y'.repeat(300)),
  },
  'a value that needs the room of expired ones': {
    prepare: (zone) => fill(zone, { ttl: 1 }),
    write: (zone) => zone.set('new', 'y'.repeat(300)),
  },
  'an overwrite in a full zone': {
    prepare: (zone) => fill(zone),
    write: (zone, [, b]) => zone.set(b, LONG.toUpperCase()),
  },
  'an incr of a long key in a full zone': {
    prepare(zone) {
      zone.incr('k'.repeat(1000));
      fill(zone);
    },
    write: (zone) => zone.incr('k'.repeat(1000)),
  },
  'a value that evicts': {
    evict: true,
    prepare: (zone) => fill(zone),
    write: (zone) => zone.set('new', 'y'.repeat(300)),
  },
};

function stage({ evict = false, prepare, write }) {
  const clock = stopClock();
  watchAtomics();
  const home = createZone();
  const { table, handle } = home;
  const keys = neighbours(table, 4);
  for (const [i, value] of [1, LONG, 3].entries()) handle.set(keys[i], value);
  prepare?.(handle, keys, table);
  home.setPolicy({ evict, ttl: Infinity });
  clock.now += 10;
  const done = open(copyOf(table.buffer), SURVIVOR).zone;
  write(done, keys);
  return { buffer: table.buffer, keys, before: new Map(handle), after: new Map(done) };
}

describe.each(Object.entries(WRITES))('%s', (_, scene) => {
  /** The write has happened wholly or not at all. Before it, some of its evictions may have. Says which. */
  function judge(zone, { before, after }) {
    const now = new Map(zone);
    if (isDeepStrictEqual(now, after)) return 'after';
    for (const [key, value] of before)
      if (scene.evict && !after.has(key) && !now.has(key)) now.set(key, value);
    assert.deepEqual(now, before);
    return 'before';
  }

  test('is whole or absent after a termination at any store, and after one in the recovery too', () => {
    const staged = stage(scene);
    const verdicts = [];
    const inspect = (buffer, isFirstDeath) => {
      const { table, zone } = open(copyOf(buffer), SURVIVOR);
      // Readers need no recovery.
      const verdict = judge(zone, staged);
      if (isFirstDeath && table.sum(at.JOURNAL_END) > 0) {
        const again = copyOf(buffer);
        const onStore = () =>
          SHARDS.some((shard) => new Int32Array(again)[shard + at.JOURNAL_END]) &&
          assert.equal(inspect(again, false), verdict);
        recover(openWatched(again, { onStore }).table, VICTIM.number);
      }
      recover(table, VICTIM.number);
      checkTable(table);
      assert.equal(zone.delete('no such key'), false);
      checkTable(table);
      assert.equal(judge(zone, staged), verdict);
      assert(table.words[at.STATE] === at.OPEN && table.words[at.DEPOT + at.FREE_COUNT] >= table.reserve);
      return verdict;
    };
    const onStore = () => verdicts.push(inOtherThread(() => inspect(staged.buffer, true)));
    scene.write(openWatched(staged.buffer, { onStore }).zone, staged.keys);
    expect(verdicts.length).toBeGreaterThan(15);
    expect(verdicts.join(' ')).toMatch(/^(before )*(after ?)+$/);
  });

  test('leaves no lock held if it throws at any store', () => {
    const staged = stage(scene);
    let stores = 0;
    for (let isOver = false; !isOver; stores++) {
      const buffer = copyOf(staged.buffer);
      let left = stores;
      const onStore = () => assert(left-- !== 0, new RangeError('as if the stack had overflowed'));
      try {
        scene.write(openWatched(buffer, { onStore }).zone, staged.keys);
        isOver = true;
      } catch (error) {
        assert(error instanceof RangeError, error);
      }
      const { table, zone } = open(buffer, SURVIVOR);
      assert.equal(table.sum(at.LOCK), 0);
      judge(zone, staged);
      zone.clear();
      assert.equal(checkTable(table).size, 0);
    }
    expect(stores).toBeGreaterThan(15);
  });
});

test.each([5, 500])('a new ttl of %d is whole or absent after a termination at any store', (ttl) => {
  const { buffer, keys } = stage({ prepare: (zone, [a]) => zone.expire(a, 60), write() {} });
  const seen = [];
  const look = () => {
    const { table, zone } = open(copyOf(buffer), SURVIVOR);
    recover(table, VICTIM.number);
    checkTable(table);
    seen.push(zone.expiresIn(keys[0]));
  };
  openWatched(buffer, { onStore: () => inOtherThread(look) }).zone.expire(keys[0], ttl);
  expect(seen.join(' ')).toMatch(new RegExp(`^(50 )+(${ttl} ?)+$`));
});

describe.each([
  ['keys', (zone, [a]) => [...zone.keys()].filter((key) => key === a).length, [1]],
  ['expiresIn', (zone, [a]) => zone.expiresIn(a), [Infinity]],
  ['get', (zone, [a]) => zone.get(a), [LONG, LONG.toUpperCase()]],
  ['has', (zone, [a]) => zone.has(a), [true]],
  [
    'entries',
    (zone, [a]) =>
      [...zone]
        .filter(([key]) => key === a)
        .map(([, value]) => value)
        .join(),
    [LONG, LONG.toUpperCase()],
  ],
])('%s gives a value that the key has had', (_, read, allowed) => {
  const reuse = (zone, [, b, c, d]) => {
    zone.delete(b);
    zone.delete(c);
    // Cells that were heads now hold data that points anywhere.
    zone.set(d, new Int32Array(60).fill(at.BUCKETS + 1024));
  };
  test.each([
    ['its neighbours go, and their cells are used again', reuse],
    [
      'it is replaced, and its cells are used again',
      (zone, keys) => {
        zone.set(keys[0], LONG.toUpperCase());
        reuse(zone, keys);
      },
    ],
  ])('if, before any of its loads, %s', (_, meddle) => {
    watchAtomics();
    const { table, handle } = createZone();
    const keys = neighbours(table, 4);
    for (const [i, value] of [LONG, LONG, 3].entries()) handle.set(keys[i], value);
    const results = [];
    for (let loads = 0, left = -1; left < 0; loads++) {
      const buffer = copyOf(table.buffer);
      left = loads;
      results.push(
        read(
          openWatched(buffer, {
            onLoad: () => left-- === 0 && inOtherThread(() => meddle(open(buffer, SURVIVOR).zone, keys)),
          }).zone,
          keys,
        ),
      );
    }
    expect(new Set([...results, ...allowed])).toEqual(new Set(allowed));
    expect(results.length).toBeGreaterThan(10);
  });
});
