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

  /** In one piece, which is too long for V8 to inline. That leaves room for a subclass's `rowOf` in the user's loop. */
  rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    const { words, size: row } = this;
    this.tenancy.check();
    if (
      typeof a !== 'number' ||
      (words > 2 ? typeof b !== 'number' : b !== undefined) ||
      (words > 4 ? typeof c !== 'number' : c !== undefined) ||
      (words > 6 ? typeof d !== 'number' : d !== undefined) ||
      e !== undefined
    )
      throw wrongKey(this.parts, [a, b, c, d, e]);
    putNumber(0, a);
    if (words > 2) putNumber(1, b as number);
    if (words > 4) putNumber(2, c as number);
    if (words > 6) putNumber(3, d as number);
    const hash = this.hash(WORDS, 0);
    const found = this.lookUp(WORDS, 0, hash);
    if (found >= 0 || !adds) return found;
    const pool = this.tenancy.ownPool();
    const left = row === this.capacity ? this.grow(pool, { rows: row + 1, bytes: 0 }) : undefined;
    this.append(WORDS, 0, hash);
    if (left !== undefined) this.leave(pool, left);
    return row;
  }

  keyOf(row: number): Key {
    const { i32, words } = this;
    for (let i = 0; i < words; i++) WORDS[i] = i32[this.first + row * words + i];
    return words === 2 ? NUMBERS[0] : this.parts.map((_, part) => NUMBERS[part]);
  }

  bytesBefore(): number {
    return 0;
  }

  protected hashKeyOf(other: this, row: number): number {
    return this.hash(other.i32, other.first + row * this.words);
  }

  protected findKeyOf(other: this, row: number, hash: number): number {
    return this.lookUp(other.i32, other.first + row * this.words, hash);
  }

  protected addKeyOf(other: this, row: number, hash: number): void {
    this.append(other.i32, other.first + row * this.words, hash);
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

  private hash(key: Int32Array, at: number): number {
    const { seedA, seedB } = this;
    let hash = seedA;
    for (let i = 0; i < this.words; i++) hash = mix(hash, key[at + i], seedA, seedB);
    return finish(hash, seedB);
  }

  private lookUp(key: Int32Array, at: number, hash: number): number {
    const { i32, mask, words, stride } = this;
    for (let slot = hash >>> this.shift; ; slot = (slot + 1) & mask) {
      const entry = this.slots + slot * stride;
      const row = i32[entry] - 1;
      // A visitor stops at a key that was added after it left, since no older key lies behind that one.
      if (row < 0 || row >= this.size) return -1;
      let difference = 0;
      for (let i = 0; i < words; i++) difference |= i32[entry + 1 + i] ^ key[at + i];
      if (difference === 0) return row;
    }
  }

  private append(key: Int32Array, at: number, hash: number): void {
    const { i32, words, size: row } = this;
    const slot = this.emptySlot(hash);
    for (let i = 0; i < words; i++) i32[slot + 1 + i] = i32[this.first + row * words + i] = key[at + i];
    i32[slot] = this.size = row + 1;
  }
}

/**
 * This and the next find a key that is there with no loop over its words. All else, -0 and a visitor's
 * searches too, they leave to their parent.
 */
export class OneNumberKeys extends NumberKeys {
  override rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    if (typeof a === 'number' && b === undefined && c === undefined && d === undefined && e === undefined) {
      const { i32, seedA, seedB } = this;
      NUMBERS[0] = a;
      const low = WORDS[0];
      const high = WORDS[1];
      const hash = finish(mix(mix(seedA, low, seedA, seedB), high, seedA, seedB), seedB);
      for (let slot = hash >>> this.shift; ; slot++) {
        const at = (this.slots + (slot & this.mask) * 3) | 0;
        const row = (i32[at] - 1) | 0;
        if (row < 0 || this.tenure.isSure !== true) break;
        if (i32[(at + 1) | 0] === low && i32[(at + 2) | 0] === high) return row;
      }
    }
    return super.rowOf(adds, a, b, c, d, e) | 0;
  }
}

export class TwoNumberKeys extends NumberKeys {
  override rowOf(adds: boolean, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown): number {
    if (
      typeof a === 'number' &&
      typeof b === 'number' &&
      c === undefined &&
      d === undefined &&
      e === undefined
    ) {
      const { i32, seedA, seedB } = this;
      NUMBERS[0] = a;
      NUMBERS[1] = b;
      const w0 = WORDS[0];
      const w1 = WORDS[1];
      const w2 = WORDS[2];
      const w3 = WORDS[3];
      const half = mix(mix(seedA, w0, seedA, seedB), w1, seedA, seedB);
      const hash = finish(mix(mix(half, w2, seedA, seedB), w3, seedA, seedB), seedB);
      for (let slot = hash >>> this.shift; ; slot++) {
        const at = (this.slots + (slot & this.mask) * 5) | 0;
        const row = (i32[at] - 1) | 0;
        if (row < 0 || this.tenure.isSure !== true) break;
        if (
          ((i32[(at + 1) | 0] ^ w0) |
            (i32[(at + 2) | 0] ^ w1) |
            (i32[(at + 3) | 0] ^ w2) |
            (i32[(at + 4) | 0] ^ w3)) ===
          0
        )
          return row;
      }
    }
    return super.rowOf(adds, a, b, c, d, e) | 0;
  }
}
