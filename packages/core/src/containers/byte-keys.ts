// Keys that are strings of bytes. A slot has a key's hash. Their own stores are:
//
//   | an int32 for each row, and one more: where its key starts | the keys' bytes |

import { checkInteger, invalidArgument } from '../arguments.js';
import { copyBytes, type TypedArray, type TypedArrayType } from '../bytes.js';
import type { Room, Tenancy } from '../crossing/tenancy.js';
import type { Ptr } from '../heap/layout.js';
import { hashBytes, shortWord } from './hash.js';
import { Keys } from './keys.js';

const HASH = 1;
const STRIDE = 2;
const MIN_BYTES = 256;
/** Up to this length, a loop copies a key quicker than the platform does. */
const LONG_KEY = 256;
const NO_BYTES = new Uint8Array(0);

export class ByteKeys extends Keys {
  /** As an index of `i32`. */
  offsets = 0;
  bytes: Ptr = 0;
  private bytesCapacity = 0;
  /** The array that keys last came from, and how to read it four bytes at a time. */
  private source: Uint8Array = NO_BYTES;
  private sourceView: DataView = new DataView(NO_BYTES.buffer);
  private sourceOffset = 0;
  /** That of the key that `find` last looked for. */
  private lastHash = 0;

  constructor(tenancy: Tenancy, types: readonly TypedArrayType<TypedArray>[]) {
    super(tenancy, STRIDE, types);
  }

  /** It checks all its arguments. */
  find(bytes: Uint8Array, start: number, end: number): number {
    this.tenancy.check();
    if (bytes !== this.source) this.readFrom(bytes);
    if (
      !Number.isInteger(start) ||
      !Number.isInteger(end) ||
      start < 0 ||
      start > end ||
      end > bytes.length
    ) {
      checkInteger('start', start, 0, bytes.length);
      checkInteger('end', end, start, bytes.length);
    }
    const at = this.sourceOffset + start;
    this.lastHash = hashBytes(this.sourceView, at, at + end - start, this.seedA, this.seedB);
    return this.lookUp(this.sourceView, at, end - start, this.lastHash);
  }

  /** For the key that `find` has just missed. */
  add(start: number, end: number): number {
    const pool = this.tenancy.ownPool();
    const row = this.size;
    const needed = this.bytesBefore(row) + end - start;
    const isFull = row === this.capacity || needed > this.bytesCapacity;
    const left = isFull ? this.grow(pool, { rows: row + 1, bytes: needed }) : undefined;
    this.append(this.sourceView, this.sourceOffset + start, end - start, this.lastHash);
    if (left !== undefined) this.leave(pool, left);
    return row;
  }

  bytesBefore(row: number): number {
    return this.i32[this.offsets + row];
  }

  protected hashKeyOf(other: this, row: number): number {
    const start = other.bytes + other.bytesBefore(row);
    const end = other.bytes + other.bytesBefore(row + 1);
    return hashBytes(other.tenure.view, start, end, this.seedA, this.seedB);
  }

  protected findKeyOf(other: this, row: number, hash: number): number {
    const start = other.bytesBefore(row);
    return this.lookUp(other.tenure.view, other.bytes + start, other.bytesBefore(row + 1) - start, hash);
  }

  protected addKeyOf(other: this, row: number, hash: number): void {
    const start = other.bytesBefore(row);
    this.append(other.tenure.view, other.bytes + start, other.bytesBefore(row + 1) - start, hash);
  }

  protected override fetch(hashes: Int32Array, from: number, to: number): void {
    super.fetch(hashes, from, to);
    const { i32, slots, shift, offsets } = this;
    const { u8 } = this.tenure;
    for (let i = from; i < to; i++) {
      const end = i32[offsets + i32[slots + (hashes[i] >>> shift) * STRIDE]];
      this.fetched ^= u8[this.bytes + end - 1];
    }
  }

  protected sizesFor({ rows, bytes }: Room, isAmple: boolean): number[] {
    const now = this.bytesCapacity;
    const ample = now > 0 && bytes <= now ? now : Math.max(bytes, 2 * now, MIN_BYTES);
    return [(rows + 1) * 4, isAmple ? ample : bytes];
  }

  protected hashOfSlot(at: number): number {
    return this.i32[at + HASH];
  }

  protected onMove(): void {
    this.offsets = this.stores[1][0] >> 2;
    [this.bytes, this.bytesCapacity] = this.stores[2];
    if (this.size === 0 && this.tenancy.visit === undefined) this.i32[this.offsets] = 0;
  }

  private readFrom(bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
      throw invalidArgument('bytes', 'a Uint8Array', bytes);
    const { buffer } = bytes;
    const { view } = this.tenure;
    if (buffer === view.buffer) this.sourceView = view;
    else if (buffer !== this.sourceView.buffer) this.sourceView = new DataView(buffer);
    this.source = bytes;
    this.sourceOffset = bytes.byteOffset;
  }

  private lookUp(source: DataView, at: number, length: number, hash: number): number {
    const { i32, mask } = this;
    for (let slot = hash >>> this.shift; ; slot = (slot + 1) & mask) {
      const entry = this.slots + slot * STRIDE;
      const row = i32[entry] - 1;
      // A visitor stops at a key that was added after it left, since no older key lies behind that one.
      if (row < 0 || row >= this.size) return -1;
      if (i32[entry + HASH] === hash && this.equals(row, source, at, length)) return row;
    }
  }

  private equals(row: number, source: DataView, at: number, length: number): boolean {
    const offset = this.i32[this.offsets + row];
    if (this.i32[this.offsets + row + 1] - offset !== length) return false;
    const heap = this.tenure.view;
    const key = this.bytes + offset;
    if (length < 4) return shortWord(source, at, length) === shortWord(heap, key, length);
    const last = (length - 4) | 0;
    for (let i = 0; i < last; i = (i + 4) | 0)
      if (source.getInt32(at + i, true) !== heap.getInt32(key + i, true)) return false;
    return source.getInt32(at + last, true) === heap.getInt32(key + last, true);
  }

  private copy(source: DataView, at: number, length: number, to: Ptr): void {
    const { u8, view } = this.tenure;
    if (length > LONG_KEY) copyBytes(u8, to, new Uint8Array(source.buffer, at, length), 0, length);
    else if (length < 4) for (let i = 0; i < length; i++) u8[to + i] = source.getUint8(at + i);
    else {
      const last = length - 4;
      for (let i = 0; i < last; i += 4) view.setInt32(to + i, source.getInt32(at + i, true), true);
      view.setInt32(to + last, source.getInt32(at + last, true), true);
    }
  }

  private append(source: DataView, at: number, length: number, hash: number): void {
    const { i32, size: row } = this;
    const used = this.bytesBefore(row);
    this.copy(source, at, length, this.bytes + used);
    i32[this.offsets + row + 1] = used + length;
    const slot = this.emptySlot(hash);
    i32[slot + HASH] = hash;
    i32[slot] = this.size = row + 1;
  }
}
