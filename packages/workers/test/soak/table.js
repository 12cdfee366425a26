// Tables of the numbers of a range, one to a row. The first number chooses the kind of key.

import { isDeepStrictEqual } from 'node:util';
import { Table } from 'cyclepool';

export const KEYS = [
  'number',
  'string',
  ['number', 'number'],
  ['number', 'number', 'number', 'number'],
  ['string', 'number'],
  ['number', 'string', 'string'],
];
const COLUMNS = { word: Int32Array, count: Float64Array };
/** Each is stored in another way. The last but one has a lone surrogate. */
const ENDINGS = ['', '', '', 'é→', '\ud800', '.'.repeat(300)];

export const keyFor = (first) => KEYS[(first >>> 0) % KEYS.length];

function partsOf(first, row) {
  const word = (first + row) | 0;
  return [keyFor(first)]
    .flat()
    .map((part, i) => (part === 'number' ? word / (i + 2) : word + ENDINGS[(row + i) % ENDINGS.length]));
}

/** Adds the rows that it lacks. Some strings are given as bytes. */
export function fillTable(table, { first, length }) {
  const { word, count } = table.columns;
  const toBytes = (part) => (typeof part === 'string' && part.isWellFormed() ? Buffer.from(part) : part);
  for (let i = table.size; i < length; i++) {
    const parts = partsOf(first, i);
    const row = table.add(...(i % 5 < 2 ? parts.map(toBytes) : parts));
    word.set(row, first + i);
    count.add(row, 1);
  }
  return table;
}

export function makeTable(pool, range) {
  return fillTable(new Table(pool, { key: keyFor(range.first), columns: COLUMNS }), range);
}

/** The first `doubled` rows have been counted twice. */
export function isTable(table, { first, length }, doubled = 0) {
  if (!(table instanceof Table) || table.size !== length) return false;
  const { word, count } = table.columns;
  for (let row = 0; row < length; row++) {
    const parts = partsOf(first, row);
    const isRight =
      table.find(...parts) === row &&
      isDeepStrictEqual([table.key(row)].flat(), parts) &&
      word.get(row) === ((first + row) | 0) &&
      count.get(row) === (row < doubled ? 2 : 1);
    if (!isRight) return false;
  }
  return table.find(...partsOf(first, length)) === -1;
}
