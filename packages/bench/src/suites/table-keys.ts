// Keys with a pattern, on which a weak hash function is slow. They should cost what random ones do, at any size.

import { Table } from 'cyclepool';
import {
  digestTable,
  expectedOf,
  type Grouping,
  groupBytesInTable,
  groupInTable,
  hashOf,
  inEnglish,
  inOneThread,
  makeRows,
} from '../grouping.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import { COLUMNS } from '../tasks/flights-module.js';

const ROWS_A_GROUP = 2;
const PREFIX = 'https://example.com/products/id/';

/** Looks random, but no two ids get the same. */
function scramble(id: number): number {
  const once = Math.imul(id ^ (id >>> 16), 0x2c1b_3c6d);
  const twice = Math.imul(once ^ (once >>> 13), 0x297a_2d39);
  return (twice ^ (twice >>> 16)) >>> 0;
}

const inHex = (number: number): string => number.toString(16).padStart(8, '0');

const NUMBERS: Record<string, (id: number) => number> = {
  Random: scramble,
  Sequential: (id) => id,
  'Multiples of 4,096': (id) => id * 4096,
};

/** All have 40 bytes. */
const TEXTS: Record<string, (id: number) => string> = {
  Random: (id) => inHex(scramble(id)).repeat(5),
  'Sequential, behind a prefix of 32 bytes': (id) => PREFIX + inHex(id),
};

function contendersOf(patterns: object): Omit<Contender, 'prepare'>[] {
  return Object.keys(patterns).map((name, i) => ({
    name,
    target: i === 0 ? undefined : { atMost: 1.25, against: 'Random' },
  }));
}

function ofNumbers(groups: number): Comparison {
  const rows = ROWS_A_GROUP * groups;
  return inOneThread(`Numbers, ${inEnglish(groups)} groups`, rows, contendersOf(NUMBERS), () => {
    const input = makeRows(rows, groups);
    return Object.values(NUMBERS).map((keyOf) => {
      const keys = Float64Array.from(input.ids, keyOf);
      const group: Grouping = (pool) => {
        const table = new Table(pool, { key: 'number', columns: COLUMNS });
        groupInTable(table, keys, input.values);
        return () => digestTable(table);
      };
      return { group, expected: expectedOf(input, groups, keyOf) };
    });
  });
}

function ofBytes(groups: number): Comparison {
  const rows = ROWS_A_GROUP * groups;
  return inOneThread(`Bytes, ${inEnglish(groups)} groups`, rows, contendersOf(TEXTS), () => {
    const input = makeRows(rows, groups);
    return Object.values(TEXTS).map((keyOf) => {
      const bytes = Buffer.from(Array.from(input.ids, keyOf).join(''));
      const group: Grouping = (pool) => {
        const table = new Table(pool, { key: 'string', columns: COLUMNS });
        groupBytesInTable(table, bytes, input.values);
        return () => digestTable(table);
      };
      return { group, expected: expectedOf(input, groups, (id) => hashOf(keyOf(id))) };
    });
  });
}

export default ({ quick }: Settings): Comparison[] => {
  const sizes = quick ? [1e3, 1e4] : [1e5, 1e6];
  return [...sizes.map(ofNumbers), ...sizes.map(ofBytes)];
};
