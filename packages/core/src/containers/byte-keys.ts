// Keys that are strings of bytes. A slot has a key's hash. Their own stores are:
//
//   | an int32 for each row, and one more: where its key starts | the keys' bytes |

import { checkInteger, invalidArgument } from '../arguments.js';
import { copyBytes, type TypedArray, type TypedArrayType } from '../bytes.js';
import type { Room, Tenancy } from '../crossing/tenancy.js';
import type { Ptr } from '../heap/layout.js';
import { hashBytes } from './hash.js';
import { Keys } from './keys.js';

const HASH = 1;
const MIN_BYTES = 256;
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
  /** That of the last key that was not found. */
  private missedHash = 0;

  constructor(tenancy: Tenancy, types: readonly TypedArrayType<TypedArray>[]) {
    super(tenancy, 2, types);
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
    return this.lookUp(this.sourceView, this.sourceOffset + start, end - start);
  }

  /** For the key that `find` has just missed. */
  add(bytes: Uint8Array, start: number, end: number): number {
    const pool = this.tenancy.ownPool();
    const row = this.size;
    const needed = this.bytesBefore(row) + end - start;
    const isFull = row === this.capacity || needed > this.bytesCapacity;
    const left = isFull ? this.grow(pool, { rows: row + 1, bytes: needed }) : undefined;
    this.append(bytes, start, end, this.missedHash);
    if (left !== undefined) this.leave(pool, left);
    return row;
  }

  bytesBefore(row: number): number {
    return this.i32[this.offsets + row];
  }

  findKeyOf(other: this, row: number): number {
    const start = other.bytesBefore(row);
    return this.lookUp(other.tenure.view, other.bytes + start, other.bytesBefore(row + 1) - start);
  }

  addKeyOf(other: this, row: number): void {
    const { u8, view } = other.tenure;
    const start = other.bytes + other.bytesBefore(row);
    const end = other.bytes + other.bytesBefore(row + 1);
    this.append(u8, start, end, hashBytes(view, start, end, this.seedA, this.seedB));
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

  private lookUp(source: DataView, at: number, length: number): number {
    const { i32, mask } = this;
    const hash = hashBytes(source, at, at + length, this.seedA, this.seedB);
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = this.slots + slot * 2;
      const row = i32[entry] - 1;
      // A visitor stops at a key that was added after it left, since no older key lies behind that one.
      if (row < 0 || row >= this.size) break;
      if (i32[entry + HASH] === hash && this.equals(row, source, at, length)) return row;
    }
    this.missedHash = hash;
    return -1;
  }

  private equals(row: number, source: DataView, at: number, length: number): boolean {
    const offset = this.i32[this.offsets + row];
    if (this.i32[this.offsets + row + 1] - offset !== length) return false;
    const heap = this.tenure.view;
    const key = this.bytes + offset;
    let i = 0;
    for (; i + 4 <= length; i += 4)
      if (source.getInt32(at + i, true) !== heap.getInt32(key + i, true)) return false;
    for (; i < length; i++) if (source.getUint8(at + i) !== heap.getUint8(key + i)) return false;
    return true;
  }

  private append(bytes: Uint8Array, start: number, end: number, hash: number): void {
    const { i32, size: row } = this;
    const used = this.bytesBefore(row);
    copyBytes(this.tenure.u8, this.bytes + used, bytes, start, end);
    i32[this.offsets + row + 1] = used + end - start;
    const slot = this.emptySlot(hash);
    i32[slot + HASH] = hash;
    i32[slot] = this.size = row + 1;
  }
}
