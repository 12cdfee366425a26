import { invalidArgument } from '../../arguments.js';
import { type TypedArray, typeNameOf } from '../../bytes.js';
import { THREAD_BOUND } from '../../crossing/thread-bound.js';
import { PRINT } from '../../print.js';
import type { Keys } from '../keys.js';
import { addManners, CONTENTS, showContents } from '../manners.js';

/** One column of a table. It has a value for each row, and stays valid as the table grows. */
export type Column<T extends TypedArray> = Iterable<T[number]> & {
  get(row: number): T[number];
  set(row: number, value: T[number]): void;
  add(row: number, amount: T[number]): void;
  /** All its values, without a copy. Valid until a row is added. */
  view(): T;
};

/**
 * V8 is quick only with an access that has seen at most four types of array. So each width has its own, in methods that
 * are short enough to be inlined.
 */
export class TableColumn implements Column<TypedArray> {
  readonly #keys: Keys;
  /** Numbers from the start, since V8 checks each read of a field that has once been undefined. */
  readonly #index: number = 0;
  readonly #name: string;
  /** Of a number. It is 0 for bigints. */
  readonly #width: number = 0;

  constructor(keys: Keys, index: number, name: string) {
    const values = keys.columns[index];
    this.#keys = keys;
    this.#index = index;
    this.#name = name;
    this.#width = holdsBigints(values) ? 0 : values.BYTES_PER_ELEMENT;
    showContents(this);
  }

  get(row: number): number | bigint {
    const keys = this.#keys;
    checkRow(keys, row);
    const values = keys.columns[this.#index];
    const value = this.#width === 8 ? values[row] : this.#width === 4 ? values[row] : values[row];
    keys.tenancy.check();
    return value;
  }

  set(row: number, value: number | bigint): void {
    const values = this.#valuesFor(row, value);
    if (this.#width === 8) values[row] = value as number;
    else if (this.#width === 4) values[row] = value as number;
    else values[row] = value as number;
  }

  add(row: number, amount: number | bigint): void {
    const values = this.#valuesFor(row, amount);
    if (this.#width === 8) values[row] += amount as number;
    else if (this.#width === 4) values[row] += amount as number;
    else values[row] += amount as number;
  }

  view(): TypedArray {
    const keys = this.#keys;
    keys.tenancy.check();
    return keys.columns[this.#index].subarray(0, keys.size);
  }

  *[Symbol.iterator](): IterableIterator<number | bigint> {
    this.#keys.tenancy.check();
    for (let row = 0; row < this.#keys.size; row++) yield this.get(row);
  }

  [CONTENTS](): TypedArray {
    return this.view();
  }

  [PRINT](): object | string {
    return this.#keys.tenancy.isGone ? '<a column of a Table that is gone>' : this.view();
  }

  get [THREAD_BOUND](): string {
    return "Table's column";
  }

  /** For a change. */
  #valuesFor(row: number, value: unknown): Float64Array {
    const keys = this.#keys;
    const isUsual = keys.tenure.isSure === true && typeof value === 'number' && this.#width !== 0;
    if (!isUsual || typeof row !== 'number' || row >>> 0 !== row || row >= keys.size)
      this.#checkClosely(row, value);
    return keys.columns[this.#index] as Float64Array;
  }

  #checkClosely(row: number, value: unknown): void {
    this.#keys.tenancy.ownPool();
    checkRow(this.#keys, row);
    checkValue(`A value for column "${this.#name}"`, this.#keys.columns[this.#index], value);
  }
}

addManners(TableColumn.prototype, 'column', 'get(row), set(row, value) or view()');

function holdsBigints(values: TypedArray): boolean {
  return (typeNameOf.call(values) as string).startsWith('Big');
}

export function checkRow(keys: Keys, row: number): void {
  keys.tenancy.check();
  if (typeof row !== 'number' || row >>> 0 !== row || row >= keys.size)
    throw invalidArgument('row', `a whole number below the table's size of ${keys.size}`, row);
}

export function checkValue(what: string, values: TypedArray, value: unknown): void {
  const type = holdsBigints(values) ? 'bigint' : 'number';
  if (typeof value !== type) throw invalidArgument(what, `a ${type}`, value);
}
