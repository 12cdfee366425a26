// What a table's keys and columns are.

import { checkSize, invalidArgument, readOptions } from '../../arguments.js';
import { nameOfType, type TypedArray, type TypedArrayType } from '../../bytes.js';
import { CyclepoolError, show } from '../../errors.js';
import type { Keys } from '../keys.js';

const MAX_PARTS = 4;

export type Key = string | number | (string | number)[];

export interface RowKeys extends Keys {
  /** The arguments are the user's. There is one more than any key has, so that none is dropped. */
  rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number;
  keyOf(row: number): Key;
}

/** Plain data, which a passport carries as JSON. */
export interface Shape {
  readonly parts: readonly string[];
  /** A name, and that of its type, for each. */
  readonly columns: readonly (readonly [string, string])[];
}

interface Options {
  readonly key?: unknown;
  readonly columns?: Record<string, TypedArrayType<TypedArray>>;
  readonly capacity?: number;
}

export function readShape(options: Options): Shape & { capacity: number } {
  const {
    key,
    columns = {},
    capacity = 0,
  } = readOptions("a Table's options", options, ['key', 'columns', 'capacity']);
  const parts = Array.isArray(key) ? [...key] : [key];
  if (
    !parts.every((part) => part === 'string' || part === 'number') ||
    (Array.isArray(key) && (parts.length < 2 || parts.length > MAX_PARTS))
  ) {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `key must be "string", "number", or a list of two to four of those, but is ${Array.isArray(key) ? `[${parts.map(show).join(', ')}]` : show(key)}.`,
    );
  }
  if (Object.prototype.toString.call(columns) !== '[object Object]')
    throw invalidArgument('columns', 'an object of typed array classes', columns);
  checkSize('capacity', capacity);
  const types = Object.entries(columns).map(
    ([name, type]) => [name, nameOfType(`columns.${name}`, type)] as const,
  );
  return { parts, columns: types, capacity };
}

/** The same for tables that can be merged, whatever the order of their columns. */
export function describe({ parts, columns }: Shape): string {
  const list = columns.map(([name, type]) => `${JSON.stringify(name)}: ${type}`).sort();
  return `the key (${parts.join(', ')}) and the columns {${list.join(', ')}}`;
}

export function wrongKey(parts: readonly string[], given: unknown[]): CyclepoolError {
  const count = given.findLastIndex((value) => value !== undefined) + 1;
  const advice = Array.isArray(given[0]) && parts.length > 1 ? ' Give one argument for each part.' : '';
  return new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `A key of this Table must be (${parts.join(', ')}), but is (${given.slice(0, count).map(show).join(', ')}).${advice}`,
  );
}
