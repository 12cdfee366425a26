import { invalidArgument } from '../../arguments.js';
import { type TypedArray, type TypedArrayType, typeNamed } from '../../bytes.js';
import { COPY, CROSSING, type Passport } from '../../crossing/passport.js';
import { Tenancy } from '../../crossing/tenancy.js';
import { CyclepoolError } from '../../errors.js';
import type { Pool } from '../../heap-and-pool.js';
import { PRINT } from '../../print.js';
import { defineProperty } from '../../properties.js';
import { addManners, CONTENTS, showContents } from '../manners.js';
import { type Column, checkRow, TableColumn } from './column.js';
import { type Contents, merge } from './merge.js';
import { NumberKeys, OneNumberKeys, TwoNumberKeys } from './number-keys.js';
import { type RowKeys, readShape, type Shape } from './shape.js';
import { TextKeys } from './text-keys.js';

type Part = 'string' | 'number';
type KeyType = Part | readonly [Part, Part] | readonly [Part, Part, Part] | readonly [Part, Part, Part, Part];
type ColumnTypes = Record<string, TypedArrayType<TypedArray>>;
type ValueOf<P> = P extends 'string' ? string : number;
type ArgumentOf<P> = P extends 'string' ? string | Uint8Array : number;
type KeyOf<Key> = Key extends Part ? ValueOf<Key> : { -readonly [I in keyof Key]: ValueOf<Key[I]> };
type Arguments<Key extends KeyType> = Key extends 'string'
  ? [key: string] | [bytes: Uint8Array, start?: number, end?: number] | [key: string | Uint8Array]
  : Key extends readonly Part[]
    ? { -readonly [I in keyof Key]: ArgumentOf<Key[I]> }
    : [key: number];
type Row<Columns extends ColumnTypes> = {
  -readonly [Name in keyof Columns]: Columns[Name]['prototype'][number];
};

/** Registered, so that it holds for a table of a second copy of this package too. */
const INSIDE: unique symbol = Symbol.for('cyclepool.table');

/** Rows of numbers, each found by its key: for grouping and joining. It makes no JavaScript object for a row. */
export class Table<const Key extends KeyType = KeyType, Columns extends ColumnTypes = Record<never, never>> {
  readonly #keys: RowKeys;
  readonly #shape: Shape;
  readonly #columns: Record<string, TableColumn> = {};

  /** With no `columns` it is a set. With a `capacity`, so many rows fit without growing, but for the bytes of their keys. */
  constructor(pool: Pool, options: { key: Key; columns?: Columns; capacity?: number }) {
    const tenancy = Tenancy.of('Table', pool);
    const { parts, columns, capacity } = readShape(options);
    const types = columns.map(([, type]) => typeNamed(type));
    const Keys = parts.includes('string')
      ? TextKeys
      : ([OneNumberKeys, TwoNumberKeys][parts.length - 1] ?? NumberKeys);
    this.#shape = { parts, columns };
    this.#keys = new Keys(tenancy, parts, types).open(tenancy.room ?? { rows: capacity, bytes: 0 });
    for (const [i, [name]] of columns.entries())
      defineProperty(this.#columns, name, new TableColumn(this.#keys, i, name), true);
    Object.freeze(this.#columns);
    showContents(this);
    if (tenancy.isNew) pool.log?.flush();
  }

  /** @internal */
  static withShape(tenancy: Tenancy, { parts, columns }: Shape): Table {
    const types = Object.fromEntries(columns.map(([name, type]) => [name, typeNamed(type)]));
    return new Table(tenancy as never, {
      key: (parts.length === 1 ? parts[0] : parts) as KeyType,
      columns: types,
    });
  }

  /** The number of rows. */
  get size(): number {
    this.#keys.tenancy.check();
    return this.#keys.size;
  }

  /** An object for each column, which stays valid as the table grows. */
  get columns(): { readonly [Name in keyof Columns]: Column<Columns[Name]['prototype']> } {
    return this.#columns as never;
  }

  /** The key's row. A new key gets the next, with zeros. It takes one argument for each part of the key. */
  add(...key: Arguments<Key>): number;
  add(a: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown): number {
    return this.#keys.rowOf(true, a, b, c, d, e);
  }

  /** The key's row, or -1. */
  find(...key: Arguments<Key>): number;
  find(a: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown): number {
    return this.#keys.rowOf(false, a, b, c, d, e);
  }

  key(row: number): KeyOf<Key> {
    const keys = this.#keys;
    checkRow(keys, row);
    const key = keys.keyOf(row);
    keys.tenancy.check();
    return key as never;
  }

  /** Takes in a table of the same shape. Where both have a key, a column gets the sum, or what its rule gives. */
  merge(
    other: Table<Key, Columns>,
    rules: {
      [Name in keyof Columns]?: (mine: Row<Columns>[Name], theirs: Row<Columns>[Name]) => Row<Columns>[Name];
    } = {},
  ): void {
    const theirs = (other as unknown as Record<symbol, Contents> | undefined)?.[INSIDE];
    if (theirs === undefined) throw invalidArgument('The argument of merge', 'a Table', other);
    if (rules instanceof Table)
      throw new CyclepoolError(
        'ERR_INVALID_ARGUMENT',
        'merge takes one Table, but has got more. Call it once for each.',
      );
    merge({ keys: this.#keys, shape: this.#shape }, theirs, rules);
  }

  *[Symbol.iterator](): IterableIterator<[KeyOf<Key>, Row<Columns>]> {
    const columns = Object.entries(this.#columns);
    for (let row = 0; row < this.size; row++)
      yield [
        this.key(row),
        Object.fromEntries(columns.map(([name, column]) => [name, column.get(row)])) as never,
      ];
  }

  /** @internal */
  get [INSIDE](): Contents {
    return { keys: this.#keys, shape: this.#shape };
  }

  /** @internal */
  [CONTENTS](): unknown[] {
    return [...this];
  }

  /** @internal */
  [COPY](pool: Pool): Table {
    this.#keys.tenancy.check();
    const copy = Table.withShape(Tenancy.ofCopy('Table', pool, this.#keys.room), this.#shape);
    copy.merge(this as never);
    return copy;
  }

  /** @internal */
  [PRINT](): object | string {
    const { parts, columns } = this.#shape;
    const key = parts.length === 1 ? parts[0] : parts;
    return this.#keys.tenancy.summary(() => ({
      size: this.size,
      key,
      columns: columns.map(([name]) => name),
    }));
  }

  /** @internal */
  [CROSSING](isCopy: boolean): Passport {
    return this.#keys.passport(`Table ${JSON.stringify(this.#shape)}`, isCopy);
  }
}

addManners(Table.prototype, 'Table', 'key(row) and columns');
