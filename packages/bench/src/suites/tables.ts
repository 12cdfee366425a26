// Grouping in one thread. Each run starts from an empty table, which is not told its size.

import { Heap, Interner, PoolArray, Table } from 'cyclepool';
import {
  DAYS,
  digest,
  digestTable,
  expectedOf,
  type Grouping,
  groupBytesInTable,
  groupInTable,
  HEAP_SIZE,
  hashOf,
  inEnglish,
  inOneThread,
  makeRows,
  textsOf,
} from '../grouping.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import { KEY_LENGTH } from '../tasks/flights.js';
import { COLUMNS } from '../tasks/flights-module.js';

interface Totals {
  count: number;
  sum: number;
}

/** Spread out, but small enough that V8 needs no object for it. */
const numberOf = (id: number): number => id * 1009;

function digestMap<Key>(map: Map<Key, Totals>, toNumber: (key: Key) => number): number[] {
  const [keys, totals] = [[...map.keys()], [...map.values()]];
  return digest(
    (row) => toNumber(keys[row]),
    totals.map(({ count }) => count),
    totals.map(({ sum }) => sum),
  );
}

function groupInMap<Key>(keys: ArrayLike<Key>, values: Int32Array): Map<Key, Totals> {
  const map = new Map<Key, Totals>();
  for (let i = 0; i < keys.length; i++) {
    const totals = map.get(keys[i]);
    if (totals === undefined) map.set(keys[i], { count: 1, sum: values[i] });
    else {
      totals.count++;
      totals.sum += values[i];
    }
  }
  return map;
}

/** Keys that the program has as JavaScript values already. The Map is asked with the very strings that it holds. */
function byValue(
  key: 'number' | 'string',
  rows: number,
  groups: number,
  target?: Contender['target'],
): Comparison {
  const contenders = [{ name: 'Table' }, { name: 'Map of objects', target }];
  return inOneThread(`A ${key} as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const texts = key === 'string' ? textsOf(groups) : undefined;
    const keys = texts === undefined ? ids.map(numberOf) : Array.from(ids, (id) => texts[id]);
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key, columns: COLUMNS });
      groupInTable(table, keys, values);
      return () => digestTable(table);
    };
    const inMap: Grouping = () => {
      const map = groupInMap<number | string>(keys, values);
      return () => digestMap(map, (each) => (typeof each === 'string' ? hashOf(each) : each));
    };
    const expected = expectedOf(input, groups, texts === undefined ? numberOf : (id) => hashOf(texts[id]));
    return [inTable, inMap].map((group) => ({ group, expected }));
  });
}

function byTwoNumbers(rows: number, groups: number): Comparison {
  const contenders = [
    { name: 'Table' },
    { name: 'Map, both packed into one number', target: { faster: 1.2 } },
  ];
  const pack = (route: number, day: number): number => route * 512 + day;
  return inOneThread(`Two numbers as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const [routes, days] = [ids.map((id) => id / DAYS), ids.map((id) => id % DAYS)];
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key: ['number', 'number'], columns: COLUMNS });
      const { count, sum } = table.columns;
      for (let i = 0; i < rows; i++) {
        const row = table.add(routes[i], days[i]);
        count.add(row, 1);
        sum.add(row, values[i]);
      }
      return () => digest((row) => pack(...table.key(row)), count.view(), sum.view());
    };
    const inMap: Grouping = () => {
      const map = new Map<number, Totals>();
      for (let i = 0; i < rows; i++) {
        const key = pack(routes[i], days[i]);
        const totals = map.get(key);
        if (totals === undefined) map.set(key, { count: 1, sum: values[i] });
        else {
          totals.count++;
          totals.sum += values[i];
        }
      }
      return () => digestMap(map, Number);
    };
    const expected = expectedOf(input, groups, (id) => pack(Math.floor(id / DAYS), id % DAYS));
    return [inTable, inMap].map((group) => ({ group, expected }));
  });
}

function byBytes(rows: number, groups: number): Comparison {
  const contenders = [{ name: 'Table' }, { name: 'Interner and PoolArray', target: { faster: 1 } }];
  return inOneThread(`Bytes as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const texts = textsOf(groups);
    const bytes = Buffer.from(Array.from(ids, (id) => texts[id]).join(''));
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key: 'string', columns: COLUMNS });
      groupBytesInTable(table, bytes, values);
      return () => digestTable(table);
    };
    const byHand: Grouping = (pool) => {
      const interner = new Interner(pool);
      const [counts, sums] = [new PoolArray(pool, Uint32Array), new PoolArray(pool, Float64Array)];
      for (let i = 0; i < rows; i++) {
        const id = interner.intern(bytes, i * KEY_LENGTH, (i + 1) * KEY_LENGTH);
        if (id === counts.length) {
          counts.push(1);
          sums.push(values[i]);
        } else {
          counts.set(id, counts.get(id) + 1);
          sums.set(id, sums.get(id) + values[i]);
        }
      }
      return () => {
        const all = Buffer.from(interner.keys().bytes).toString();
        const keyAt = (id: number): number => hashOf(all.slice(id * KEY_LENGTH, (id + 1) * KEY_LENGTH));
        return digest(keyAt, counts.view(), sums.view());
      };
    };
    const expected = expectedOf(input, groups, (id) => hashOf(texts[id]));
    return [inTable, byHand].map((group) => ({ group, expected }));
  });
}

function readingKeys(groups: number): Comparison {
  const contenders = [
    { name: 'table.key(row)' },
    { name: 'Buffer.from(interner.key(id)).toString()', target: { faster: 2 } },
  ];
  return inOneThread(`A key of ${KEY_LENGTH} bytes, as a string`, groups, contenders, () => {
    const texts = textsOf(groups);
    const pool = new Heap({ size: HEAP_SIZE }).createPool();
    const [table, interner] = [new Table(pool, { key: 'string' }), new Interner(pool)];
    for (const text of texts) {
      table.add(text);
      interner.intern(Buffer.from(text));
    }
    const reading =
      (keyAt: (row: number) => string): Grouping =>
      () => {
        const keys = texts.map((_, row) => keyAt(row));
        return () => [hashOf(keys.join())];
      };
    const expected = [hashOf(texts.join())];
    return [
      { group: reading((row) => table.key(row)), expected },
      { group: reading((id) => Buffer.from(interner.key(id)).toString()), expected },
    ];
  });
}

export default (settings: Settings): Comparison[] => {
  const few: [number, number] = [settings.quick ? 1e4 : 1e6, 3000];
  const many: [number, number] = settings.quick ? [3e4, 1e4] : [3e6, 1e6];
  return [
    ...[few, many].map((size) => byValue('number', ...size, { faster: 1.5 })),
    ...[few, many].map((size) => byTwoNumbers(...size)),
    ...[few, many].map((size) => byBytes(...size)),
    byValue('string', ...few),
    readingKeys(1e4),
  ];
};
