// Keys that are one to four numbers. A slot has the key itself, so that a search of a large table waits for memory only
// once. Their own store has it again, by row. Each number is a float64, as two int32s, with one 0 and one NaN.

import type { TypedArray, TypedArrayType } from '../../bytes.js';
import type { Room, Tenancy } from '../../crossing/tenancy.js';
import { finish, mix } from '../hash.js';
import { Keys } from '../keys.js';
import { type Key, type RowKeys, wrongKey } from './shape.js';

/** The key that is being looked for. */
const NUMBERS = new Float64Array(4);
export const WORDS: Int32Array = new Int32Array(NUMBERS.buffer);
const [NAN_LOW, NAN_HIGH] = new Int32Array(Float64Array.of(Number.NaN).buffer);

/** Numbers that a Map takes for one key get the same bits. */
export function putNumber(part: number, value: number): void {
  NUMBERS[part] = value + 0;
  if (!Number.isNaN(value)) return;
  WORDS[2 * part] = NAN_LOW;
  WORDS[2 * part + 1] = NAN_HIGH;
}

export class NumberKeys extends Keys implements RowKeys {
  private readonly parts: readonly string[];
  /** The int32s in a key. */
  private readonly words: number;
  /** The first row's, as an index of `i32`. */
  private first = 0;

  constructor(tenancy: Tenancy, parts: readonly string[], types: readonly TypedArrayType<TypedArray>[]) {
    super(tenancy, 1 + 2 * parts.length, types);
    this.parts = parts;
    this.words = 2 * parts.length;
  }

  rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    let row = -1;
    if (typeof a === 'number' && c === undefined && d === undefined && e === undefined) {
      if (b === undefined) row = this.words === 2 ? this.findOne(a) : -1;
      else if (typeof b === 'number' && this.words === 4) row = this.findTwo(a, b);
    }
    return row >= 0 ? row : this.rowOfAny(adds, a, b, c, d, e);
  }

  keyOf(row: number): Key {
    const { i32, words } = this;
    for (let i = 0; i < words; i++) WORDS[i] = i32[this.first + row * words + i];
    return words === 2 ? NUMBERS[0] : this.parts.map((_, part) => NUMBERS[part]);
  }

  bytesBefore(): number {
    return 0;
  }

  findKeyOf(other: this, row: number): number {
    return this.lookUp(other.i32, other.first + row * this.words);
  }

  addKeyOf(other: this, row: number): void {
    this.append(other.i32, other.first + row * this.words);
  }

  protected sizesFor({ rows }: Room): number[] {
    return [rows * this.words * 4];
  }

  protected hashOfSlot(at: number): number {
    return this.hash(this.i32, at + 1);
  }

  protected onMove(): void {
    this.first = this.stores[1][0] >> 2;
  }

  /** This and the next are `lookUp` without its loops. They miss -0 and odd NaNs, which `rowOfAny` then finds. */
  private findOne(a: number): number {
    this.tenancy.check();
    const { i32, mask, seedA, seedB } = this;
    NUMBERS[0] = a;
    const low = WORDS[0];
    const high = WORDS[1];
    for (let slot = finish(mix(mix(seedA, low, seedA, seedB), high, seedA, seedB), 0, seedA); ; slot++) {
      slot &= mask;
      const entry = (this.slots + Math.imul(slot, 3)) | 0;
      const row = (i32[entry] - 1) | 0;
      if (row < 0 || row >= this.size) return -1;
      if (((i32[(entry + 1) | 0] ^ low) | (i32[(entry + 2) | 0] ^ high)) === 0) return row;
    }
  }

  private findTwo(a: number, b: number): number {
    this.tenancy.check();
    const { i32, mask, seedA, seedB } = this;
    NUMBERS[0] = a;
    NUMBERS[1] = b;
    const w0 = WORDS[0];
    const w1 = WORDS[1];
    const w2 = WORDS[2];
    const w3 = WORDS[3];
    const half = mix(mix(seedA, w0, seedA, seedB), w1, seedA, seedB);
    for (let slot = finish(mix(mix(half, w2, seedA, seedB), w3, seedA, seedB), 0, seedA); ; slot++) {
      slot &= mask;
      const entry = (this.slots + Math.imul(slot, 5)) | 0;
      const row = (i32[entry] - 1) | 0;
      if (row < 0 || row >= this.size) return -1;
      if (((i32[(entry + 1) | 0] ^ w0) | (i32[(entry + 2) | 0] ^ w1) | (i32[(entry + 3) | 0] ^ w2) | (i32[(entry + 4) | 0] ^ w3)) === 0) return row;
    }
  }

  private rowOfAny(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    const { words } = this;
    this.tenancy.check();
    if (typeof a !== 'number') throw wrongKey(this.parts, [a, b, c, d, e]);
    putNumber(0, a);
    if (words > 2 || b !== undefined || c !== undefined || d !== undefined || e !== undefined)
      this.putOthers(a, b, c, d, e);
    const row = this.lookUp(WORDS, 0);
    return row >= 0 || !adds ? row : this.add();
  }

  private putOthers(a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): void {
    const { words } = this;
    if (
      typeof b !== 'number' ||
      words === 2 ||
      (words > 4 ? typeof c !== 'number' : c !== undefined) ||
      (words > 6 ? typeof d !== 'number' : d !== undefined) ||
      e !== undefined
    )
      throw wrongKey(this.parts, [a, b, c, d, e]);
    putNumber(1, b);
    if (words > 4) putNumber(2, c as number);
    if (words > 6) putNumber(3, d as number);
  }

  private hash(key: Int32Array, at: number): number {
    const { seedA, seedB } = this;
    let hash = seedA;
    for (let i = 0; i < this.words; i++) hash = mix(hash, key[at + i], seedA, seedB);
    return finish(hash, 0, seedA);
  }

  private lookUp(key: Int32Array, at: number): number {
    const { i32, mask, words, stride } = this;
    for (let slot = this.hash(key, at) & mask; ; slot = (slot + 1) & mask) {
      const entry = this.slots + slot * stride;
      const row = i32[entry] - 1;
      // A visitor stops at a key that was added after it left, since no older key lies behind that one.
      if (row < 0 || row >= this.size) return -1;
      let difference = 0;
      for (let i = 0; i < words; i++) difference |= i32[entry + 1 + i] ^ key[at + i];
      if (difference === 0) return row;
    }
  }

  private add(): number {
    const pool = this.tenancy.ownPool();
    const row = this.size;
    const left = row === this.capacity ? this.grow(pool, { rows: row + 1, bytes: 0 }) : undefined;
    this.append(WORDS, 0);
    if (left !== undefined) this.leave(pool, left);
    return row;
  }

  private append(key: Int32Array, at: number): void {
    const { i32, words, size: row } = this;
    const slot = this.emptySlot(this.hash(key, at));
    for (let i = 0; i < words; i++) i32[slot + 1 + i] = i32[this.first + row * words + i] = key[at + i];
    i32[slot] = this.size = row + 1;
  }
}
