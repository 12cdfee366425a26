import { checkInteger, invalidArgument } from '../arguments.js';
import { copyBytes, zero } from '../bytes.js';
import { CROSSING, type Passport } from '../crossing/passport.js';
import { type Store, Tenancy } from '../crossing/tenancy.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { allOrNothing } from '../pool/all-or-nothing.js';
import { PRINT } from '../print.js';
import { randomInt32 } from '../random.js';

/** All keys of an `Interner`. Key `id` is `bytes.subarray(offsets[id], offsets[id + 1])`. */
export interface InternerKeys {
  bytes: Uint8Array;
  offsets: Uint32Array;
}

// The table has open addressing and is at most half full. A slot is two int32s:
//   | HASH | ID + 1, or 0 if the slot is empty |
const SLOT_SIZE = 8;
const HASH = 0;
const ID = 1;
const INITIAL_SLOTS = 32;
const INITIAL_BYTES = 256;
const NO_BYTES = new Uint8Array(0);

function randomOdd(): number {
  return randomInt32() | 1;
}

/** Gives byte strings the ids 0, 1, 2, ..., and makes no JavaScript string or object for a key. */
export class Interner {
  readonly #tenancy: Tenancy;
  readonly #i32: Int32Array;
  readonly #heapView: DataView;
  // Secret multipliers, so that nobody can prepare keys that collide.
  readonly #seedA: number = randomOdd();
  readonly #seedB: number = randomOdd();

  #size = 0;
  #table: Ptr;
  #slots = INITIAL_SLOTS;
  /** Has room for as many keys as the table. */
  #offsets: Ptr;
  #bytes: Ptr;
  #bytesCapacity = INITIAL_BYTES;

  /** The array that keys last came from, and how to read it four bytes at a time. */
  #source: Uint8Array = NO_BYTES;
  #sourceView: DataView = new DataView(NO_BYTES.buffer);
  #sourceOffset = 0;

  constructor(pool: Pool) {
    this.#tenancy = Tenancy.of('Interner', pool);
    const { tenure, visit } = this.#tenancy;
    this.#i32 = tenure.i32;
    this.#heapView = tenure.view;
    if (visit !== undefined) {
      [this.#seedA, this.#seedB, this.#size, this.#slots] = visit.extras.map((number) => number | 0);
      [[this.#table], [this.#offsets], [this.#bytes]] = visit.stores;
      return;
    }
    const sizes = [INITIAL_SLOTS * SLOT_SIZE, offsetsSize(INITIAL_SLOTS), INITIAL_BYTES];
    [this.#table, this.#offsets, this.#bytes] = allOrNothing(pool, (take) => sizes.map((size) => take(size)));
    zero(pool.heap.u8, pool.heap.f64, this.#table, sizes[0]);
    this.#i32[this.#offsets >> 2] = 0;
    pool.log?.flush();
  }

  /** How many keys there are, and so the id that the next new key gets. */
  get size(): number {
    return this.#size;
  }

  /** The id of the key from `start` to `end` of `bytes`. A new key is copied into the pool. */
  intern(bytes: Uint8Array, start = 0, end: number = bytes?.length): number {
    const hash = this.#hash(bytes, start, end);
    const id = this.#lookUp(hash, this.#sourceOffset + start, end - start);
    return id >= 0 ? id : this.#add(hash, bytes, start, end);
  }

  /** The id of a key, or -1 if it was never interned. */
  find(bytes: Uint8Array, start = 0, end: number = bytes?.length): number {
    const hash = this.#hash(bytes, start, end);
    return this.#lookUp(hash, this.#sourceOffset + start, end - start);
  }

  /** One key, without a copy. Valid until a key is added. */
  key(id: number): Uint8Array {
    const { bytes, offsets } = this.keys();
    checkInteger('id', id, 0, this.#size - 1);
    return bytes.subarray(offsets[id], offsets[id + 1]);
  }

  /** All keys as two views, which a task can return like any other. Valid until a key is added. */
  keys(): InternerKeys {
    this.#tenancy.check();
    const { buffer } = this.#heapView;
    const offsets = new Uint32Array(buffer, this.#offsets, this.#size + 1);
    return { bytes: new Uint8Array(buffer, this.#bytes, offsets[this.#size]), offsets };
  }

  /** @internal */
  [PRINT](): object | string {
    return this.#tenancy.summary(() => ({ size: this.#size }));
  }

  /** @internal */
  [CROSSING](isCopy: boolean): Passport {
    const { bytes, offsets } = this.keys();
    const extras = [this.#seedA >>> 0, this.#seedB >>> 0, this.#size, this.#slots];
    const stores: Store[] = [
      [this.#table, this.#slots * SLOT_SIZE],
      [this.#offsets, offsets.byteLength],
      [this.#bytes, bytes.length],
    ];
    return this.#tenancy.passport('Interner', extras, stores, isCopy);
  }

  #readFrom(bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
      throw invalidArgument('bytes', 'a Uint8Array', bytes);
    const { buffer } = bytes;
    if (buffer === this.#heapView.buffer) this.#sourceView = this.#heapView;
    else if (buffer !== this.#sourceView.buffer) this.#sourceView = new DataView(buffer);
    this.#source = bytes;
    this.#sourceOffset = bytes.byteOffset;
  }

  #hash(bytes: Uint8Array, start: number, end: number): number {
    this.#tenancy.check();
    if (bytes !== this.#source) this.#readFrom(bytes);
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
    const view = this.#sourceView;
    const seedA = this.#seedA;
    const seedB = this.#seedB;
    const stop = this.#sourceOffset + end;
    let at = this.#sourceOffset + start;
    let hash = seedA ^ (end - start);
    for (; at + 4 <= stop; at += 4) {
      const word = Math.imul(view.getInt32(at, true), seedA);
      hash = Math.imul(hash ^ (hash >>> 15) ^ word ^ (word >>> 16), seedB);
    }
    let rest = 0;
    for (; at < stop; at++) rest = (rest << 8) | view.getUint8(at);
    hash = Math.imul(hash ^ (hash >>> 15) ^ Math.imul(rest, seedA), 0x85eb_ca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2_ae35);
    return hash ^ (hash >>> 16);
  }

  #lookUp(hash: number, at: number, length: number): number {
    const i32 = this.#i32;
    const mask = this.#slots - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = (this.#table >> 2) + slot * 2;
      const id = i32[entry + ID] - 1;
      // A visitor stops at a key that was added after it left, since no older key lies behind that one.
      if (id < 0 || id >= this.#size) return -1;
      if (i32[entry + HASH] === hash && this.#equals(id, at, length)) return id;
    }
  }

  #equals(id: number, at: number, length: number): boolean {
    const offset = this.#i32[(this.#offsets >> 2) + id];
    if (this.#i32[(this.#offsets >> 2) + id + 1] - offset !== length) return false;
    const source = this.#sourceView;
    const heap = this.#heapView;
    const key = this.#bytes + offset;
    let i = 0;
    for (; i + 4 <= length; i += 4) {
      if (source.getInt32(at + i, true) !== heap.getInt32(key + i, true)) return false;
    }
    for (; i < length; i++) if (source.getUint8(at + i) !== heap.getUint8(key + i)) return false;
    return true;
  }

  #add(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const pool = this.#tenancy.ownPool();
    const i32 = this.#i32;
    const id = this.#size;
    const used = i32[(this.#offsets >> 2) + id];
    const needed = used + end - start;
    const left =
      id * 2 === this.#slots || needed > this.#bytesCapacity ? this.#grow(pool, used, needed) : undefined;
    copyBytes(pool.heap.u8, this.#bytes + used, bytes, start, end);
    i32[(this.#offsets >> 2) + id + 1] = needed;
    insert(i32, this.#table, this.#slots, hash, id + 1);
    this.#size = id + 1;
    if (left === undefined) return id;
    // Only now, because the new key may be a part of an old one.
    for (const store of left) this.#tenancy.abandon(pool, store);
    pool.log?.flush();
    return id;
  }

  /** Makes room for one more key, and for `needed` bytes of keys. Returns the stores that it has left. */
  #grow(pool: Pool, used: number, needed: number): Store[] {
    const { u8, f64, i32 } = pool.heap;
    const slots = this.#size * 2 === this.#slots ? this.#slots * 2 : 0;
    const capacity = needed > this.#bytesCapacity ? Math.max(needed, this.#bytesCapacity * 2) : 0;
    const sizes = [slots && offsetsSize(slots), slots * SLOT_SIZE, capacity];
    const [offsets, table, bytes] = allOrNothing(pool, (take) => sizes.map((size) => size && take(size)));
    const left: Store[] = [];
    if (slots > 0) {
      left.push([this.#offsets, offsetsSize(this.#slots)], [this.#table, this.#slots * SLOT_SIZE]);
      copyBytes(u8, offsets, u8, this.#offsets, this.#offsets + offsetsSize(this.#slots));
      zero(u8, f64, table, slots * SLOT_SIZE);
      const first = this.#table >> 2;
      for (let entry = first; entry < first + this.#slots * 2; entry += 2) {
        if (i32[entry + ID] !== 0) insert(i32, table, slots, i32[entry + HASH], i32[entry + ID]);
      }
      [this.#offsets, this.#table, this.#slots] = [offsets, table, slots];
    }
    if (capacity > 0) {
      left.push([this.#bytes, this.#bytesCapacity]);
      copyBytes(u8, bytes, u8, this.#bytes, this.#bytes + used);
      [this.#bytes, this.#bytesCapacity] = [bytes, capacity];
    }
    return left;
  }
}

function offsetsSize(slots: number): number {
  return (slots / 2 + 1) * 4;
}

function insert(i32: Int32Array, table: Ptr, slots: number, hash: number, idPlusOne: number): void {
  let slot = hash & (slots - 1);
  while (i32[(table >> 2) + slot * 2 + ID] !== 0) slot = (slot + 1) & (slots - 1);
  i32[(table >> 2) + slot * 2 + HASH] = hash;
  i32[(table >> 2) + slot * 2 + ID] = idPlusOne;
}
