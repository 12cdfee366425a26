// What the suites of tables share: rows to group, with a count and a sum for each key, and a digest to check a result by.

import { Heap, type Pool, type Table } from 'cyclepool';
import { checkedAfter } from './checked-after.js';
import { seeded } from './random.js';
import type { Comparison, Contender, Trial } from './suite.js';
import type { COLUMNS } from './tasks/flights-module.js';

type Numbers = ArrayLike<number>;
/** Does the work that is timed, and returns how to get its digest. */
export type Grouping = (pool: Pool) => () => number[];

export const HEAP_SIZE: number = 2 ** 29;
export const DAYS = 250;
const AIRPORTS = 200;

export const inEnglish = (count: number): string => count.toLocaleString('en');

/** Each group once, and then random ones, all shuffled. Its values are whole, so their sums are the same in any order. */
export function makeRows(rows: number, groups: number): { ids: Int32Array; values: Int32Array } {
  const random = seeded(1);
  const [ids, values] = [new Int32Array(rows), new Int32Array(rows)];
  for (let i = 0; i < rows; i++) {
    const other = random(i + 1);
    ids[i] = ids[other];
    ids[other] = i < groups ? i : random(groups);
    values[i] = random(200) - 30;
  }
  return { ids, values };
}

/** A day and a route. */
export function textsOf(groups: number): string[] {
  const days = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2001, 0, 1 + day)).toJSON().slice(0, 10),
  );
  const codes = Array.from({ length: AIRPORTS }, (_, i) =>
    String.fromCharCode(65 + (i % 26), 65 + Math.floor(i / 26), 65 + ((i * 7) % 26)),
  );
  return Array.from({ length: groups }, (_, id) => {
    const route = Math.floor(id / DAYS);
    const origin = route % AIRPORTS;
    return [
      days[id % DAYS],
      codes[origin],
      codes[(origin + 1 + Math.floor(route / AIRPORTS)) % AIRPORTS],
    ].join();
  });
}

export function hashOf(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash;
}

/** The number of groups, and a hash of each key with its totals, which does not depend on their order. */
export function digest(keyAt: (row: number) => number, counts: Numbers, sums: Numbers): number[] {
  let hash = 0;
  for (let row = 0; row < counts.length; row++) {
    const mixed = Math.imul(keyAt(row) ^ Math.imul(counts[row] + sums[row] * 4099, 0x85eb_ca6b), 0xc2b2_ae35);
    hash = (hash + (mixed ^ (mixed >>> 15))) | 0;
  }
  return [counts.length, hash];
}

/** Without any hash table. */
export function expectedOf(
  { ids, values }: ReturnType<typeof makeRows>,
  groups: number,
  keyOf: (id: number) => number,
): number[] {
  const [counts, sums] = [new Uint32Array(groups), new Float64Array(groups)];
  for (let i = 0; i < ids.length; i++) {
    counts[ids[i]]++;
    sums[ids[i]] += values[i];
  }
  return digest(keyOf, counts, sums);
}

/** `prepare` gives a grouping and its digest for each of the contenders, which can so share their input. */
export function inOneThread(
  title: string,
  units: number,
  contenders: Omit<Contender, 'prepare'>[],
  prepare: () => { group: Grouping; expected: number[] }[],
): Comparison {
  let prepared: ReturnType<typeof prepare> | undefined;
  const trialOf = (index: number): Trial => {
    prepared ??= prepare();
    const { group, expected } = prepared[index];
    const pool = new Heap({ size: HEAP_SIZE }).createPool();
    const read = (digestOf: () => number[]): number[] => {
      const result = digestOf();
      pool.reset();
      return result;
    };
    return { units, expected, ...checkedAfter(async () => group(pool), read) };
  };
  return {
    title,
    unit: 'row',
    isInOneProcess: true,
    rounds: units > 1e6 ? 1 : undefined,
    contenders: contenders.map((contender, i) => ({ ...contender, prepare: () => trialOf(i) })),
  };
}

export function digestTable(table: Table<'number' | 'string', typeof COLUMNS>): number[] {
  const keyAt = (row: number): number => {
    const key = table.key(row);
    return typeof key === 'string' ? hashOf(key) : key;
  };
  return digest(keyAt, table.columns.count.view(), table.columns.sum.view());
}

export function groupInTable(
  table: Table<'number' | 'string', typeof COLUMNS>,
  keys: ArrayLike<number | string>,
  values: Int32Array,
): void {
  const { count, sum } = table.columns;
  for (let i = 0; i < keys.length; i++) {
    const row = table.add(keys[i] as never);
    count.add(row, 1);
    sum.add(row, values[i]);
  }
}

/** The keys follow each other in `bytes`, and all have one length. */
export function groupBytesInTable(
  table: Table<'string', typeof COLUMNS>,
  bytes: Uint8Array,
  values: Int32Array,
): void {
  const { count, sum } = table.columns;
  const length = bytes.length / values.length;
  for (let i = 0; i < values.length; i++) {
    const row = table.add(bytes, i * length, (i + 1) * length);
    count.add(row, 1);
    sum.add(row, values[i]);
  }
}
