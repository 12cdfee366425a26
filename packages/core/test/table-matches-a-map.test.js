// Seeded random operations on tables, beside Maps. The heaps are small, so that memory runs out at any step.

import { isUtf8 } from 'node:buffer';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Heap, Table } from '../src/index.js';
import { expectEmpty, KiB, MiB } from './helpers.js';
import { seeded } from './seeded.js';

const otherNaN = new Float64Array(BigUint64Array.of(0xfff8_0000_0000_0001n).buffer)[0];
const NUMBERS = [0, -0, NaN, otherNaN, Infinity, -Infinity, 0.1, 2 ** 53, 2 ** 53 + 2, 5e-324, -1];
const STRINGS = [
  '',
  '\0',
  '\0\0',
  'a',
  'ab',
  'é',
  'e\u0301',
  '\ufeffa',
  '\ufffd',
  '\ud800',
  '\udc00',
  '\ud83d\ude00',
  '\ude00\ud83d',
  'ÿ',
  '\xff\0',
];
const COLUMNS = { count: Uint8Array, sum: Float64Array, most: Int32Array, big: BigInt64Array };
const RULES = { most: Math.max };
const KEYS = [
  'number',
  'string',
  ['number', 'number'],
  ['string', 'string'],
  ['number', 'string'],
  ['string', 'number', 'string'],
  ['number', 'number', 'number'],
  ['number', 'number', 'number', 'number'],
  ['string', 'string', 'number', 'string'],
];

function drawPart(random, part, spread) {
  if (part === 'number') return random(4) === 0 ? NUMBERS[random(NUMBERS.length)] : random(spread) - 3;
  const start = random(3) === 0 ? STRINGS[random(STRINGS.length)] : `${random(spread)}`;
  // Around the lengths at which a key takes another way.
  return random(30) === 0 ? start.padEnd([24, 25, 254, 255, 256, 4090, 5000][random(7)], 'x') : start;
}

/** A table and its Map, whose keys are texts that are the same just if a Map would take each part for the same. */
class Pair {
  map = new Map();

  constructor(table) {
    this.table = table;
  }

  static idOf = (parts) =>
    JSON.stringify(parts.map((part) => (typeof part === 'number' ? `${part}` : [part])));

  entry(parts) {
    const id = Pair.idOf(parts);
    const key = parts.map((part) => (part === 0 ? 0 : part));
    if (!this.map.has(id))
      this.map.set(id, { row: this.map.size, key, values: { count: 0, sum: 0, most: 0, big: 0n } });
    return this.map.get(id);
  }

  merge(other) {
    this.table.merge(other.table, RULES);
    for (const { key, values: theirs } of structuredClone([...other.map.values()])) {
      const isNew = !this.map.has(Pair.idOf(key));
      const entry = this.entry(key);
      const { count, sum, most, big } = entry.values;
      const sums = {
        count: (count + theirs.count) % 256,
        sum: sum + theirs.sum,
        big: BigInt.asIntN(64, big + theirs.big),
      };
      entry.values = isNew ? theirs : { ...sums, most: Math.max(most, theirs.most) };
    }
  }

  verify() {
    const expected = [...this.map.values()].map(({ key, values }) => [
      key.length === 1 ? key[0] : key,
      values,
    ]);
    const isRight =
      isDeepStrictEqual([...this.table], expected) &&
      [...this.map.values()].every(({ key, row }) => this.table.find(...key) === row);
    if (!isRight) expect([[...this.table], isRight]).toEqual([expected, true]);
  }
}

/** A string may go as its bytes. */
function asArguments(random, parts) {
  const asBytes = (part) => typeof part === 'string' && part.isWellFormed() && random(2) === 0;
  if (parts.length > 1 || !asBytes(parts[0]) || random(2) === 0)
    return parts.map((part) => (asBytes(part) ? Buffer.from(part) : part));
  const bytes = Buffer.from(`<<${parts[0]}>`);
  return [bytes, 2, bytes.length - 1];
}

describe.each(KEYS.map((key) => [key]))('with the key %j', (key) => {
  test('a table agrees with a Map, through growth, merges, copies and a full pool', () => {
    const seen = { refusedAdds: 0, refusedMerges: 0, merges: 0, mostRows: 0 };
    for (let seed = 1; seed <= 12; seed++) {
      const random = seeded(seed * 7919);
      const heap = new Heap({ size: [48 * KiB, 160 * KiB, 8 * MiB][seed % 3], debug: seed % 4 === 0 });
      const pool = heap.createPool({ blockSize: [256, 4096][seed % 2] });
      const pairs = [0, 100, 0].map(
        (capacity) => new Pair(new Table(pool, { key, columns: COLUMNS, capacity })),
      );
      const spread = [].concat(key).length === 1 ? 3000 : 40;
      const attempt = (action) => {
        const before = [heap.stats().used, pool.inspect()];
        try {
          return action() ?? true;
        } catch (error) {
          if (error.code !== 'ERR_OUT_OF_MEMORY') throw error;
          expect([heap.stats().used, pool.inspect()]).toEqual(before);
          return false;
        }
      };
      for (let step = 0; step < 14; step++) {
        const pair = pairs[random(3)];
        for (let left = random(200); left > 0; left--) {
          const parts = [].concat(key).map((part) => drawPart(random, part, spread));
          const row = pair.table.find(...asArguments(random, parts));
          if (row !== (pair.map.get(Pair.idOf(parts))?.row ?? -1))
            throw new Error(`${parts} is found at ${row}`);
          const added =
            row < 0 ? attempt(() => pair.table.add(...asArguments(random, parts))) : pair.table.add(...parts);
          if (added === false && ++seen.refusedAdds) continue;
          const { row: expected, values } = pair.entry(parts);
          if (added !== expected) throw new Error(`${parts} is added at ${added}`);
          const { count, sum, most, big } = pair.table.columns;
          const amount = random(200) - 50;
          count.add(added, 100);
          sum.add(added, amount / 8);
          most.set(added, amount);
          big.add(added, BigInt(amount) << 56n);
          values.count = (values.count + 100) % 256;
          values.sum += amount / 8;
          values.most = amount;
          values.big = BigInt.asIntN(64, values.big + (BigInt(amount) << 56n));
        }
        if (random(2) === 0) seen[attempt(() => pair.merge(pairs[random(3)])) ? 'merges' : 'refusedMerges']++;
        else if (random(3) === 0) attempt(() => void (pair.table = pool.from(pair.table)));
        pair.verify();
        seen.mostRows = Math.max(seen.mostRows, pair.table.size);
      }
      for (const pair of pairs) pair.verify();
      pool.destroy();
      expectEmpty(heap);
    }
    expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(0);
    expect(seen.mostRows).toBeGreaterThan(256);
  });
});

test('bytes are taken just if they are UTF-8, and are then the key that they spell', () => {
  const random = seeded(5);
  const pool = new Heap({ size: 16 * MiB }).createPool();
  const [lone, list] = ['string', ['number', 'string']].map((key) => new Table(pool, { key }));
  // As it stores this string, it would be found by these bytes.
  lone.add('\ud800');
  const EDGES = [
    0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xd8, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4,
    0xf5, 0xff,
  ];
  const all = Array.from({ length: 30_000 }, () =>
    Buffer.from(Array.from({ length: 1 + random(4) }, () => EDGES[random(EDGES.length)])),
  );
  const outcomeOf = (action) => {
    try {
      return action();
    } catch (error) {
      return /must be UTF-8/.test(error.message) ? null : error;
    }
  };
  const wrong = [Buffer.of(0xff, 0, 0xd8), ...all].filter((bytes) => {
    const outcomes = [() => lone.key(lone.add(bytes)), () => list.key(list.add(1, bytes))[1]].map(outcomeOf);
    return outcomes.some((outcome) => outcome !== (isUtf8(bytes) ? bytes.toString() : null));
  });
  expect([wrong, lone.size > 100]).toEqual([[], true]);
});

describe('patterned keys cost about what random ones do', () => {
  const random = seeded(9);
  const PREFIX = '/api/v1/organisations/cyclepool/repositories/issues/';
  const PATTERNS = {
    random: ['number', () => [random(2 ** 32) + random(2 ** 20) / 2 ** 20]],
    sequential: ['number', (i) => [i]],
    aligned: ['number', (i) => [i * 4096]],
    'aligned far up': ['number', (i) => [i * 2 ** 32]],
    fractions: ['number', (i) => [i / 1024]],
    'a grid': [['number', 'number'], (i) => [i >> 10, i & 1023]],
    'a diagonal': [['number', 'number'], (i) => [i, i]],
    'a long prefix': ['string', (i) => [PREFIX + i]],
    'a long suffix': ['string', (i) => [i + PREFIX]],
    'a day and a code': [['number', 'string'], (i) => [20_000_101 + (i >> 8), `A${i & 255}`]],
  };

  /** The mean length of the runs of full slots, as a search for a key meets them. */
  function meanRun(table) {
    const { i32, slots, mask, stride } = table[Symbol.for('cyclepool.table')].keys;
    let [run, total] = [0, 0];
    for (let slot = 0; slot <= mask; slot++) total += run = i32[slots + slot * stride] === 0 ? 0 : run + 1;
    return total / table.size;
  }

  test.each([2 ** 14, 2 ** 20])('with %i of them', (count) => {
    const heap = new Heap({ size: 512 * MiB });
    const runs = Object.entries(PATTERNS).map(([name, [key, keyAt]]) => {
      const pool = heap.createPool();
      const table = new Table(pool, { key });
      for (let i = 0; i < count; i++) table.add(...keyAt(i));
      const run = [name, meanRun(table), table.size];
      pool.destroy();
      return run;
    });
    expect(runs.filter(([, run, size]) => run > 1.5 * runs[0][1] || size < 0.999 * count)).toEqual([]);
    expect(runs[0][1]).toBeLessThan(5);
  });
});
