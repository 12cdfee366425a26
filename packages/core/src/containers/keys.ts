// Keys that are numbered in the order of their adding: the rows of a Table, or the ids of an Interner. The stores are:
//
//   | slots |  | the keys, by row: see the subclasses |  | a column | ...
//
// The slots have open addressing, and are at most half full. A slot is int32s:
//
//   | ROW + 1, or 0 if it is empty | the key itself, or its hash ... |

import { copyBytes, type TypedArray, type TypedArrayType, zero } from '../bytes.js';
import type { Passport } from '../crossing/passport.js';
import type { Room, Store, Tenancy } from '../crossing/tenancy.js';
import type { Tenure } from '../crossing/tenure.js';
import type { Pool } from '../heap-and-pool.js';
import { allOrNothing } from '../pool/all-or-nothing.js';
import { randomInt32 } from '../random.js';

const MIN_CAPACITY = 16;
/** How many keys of another are fetched at once. */
const BATCH = 64;
const NONE: readonly Store[] = [];

/** How another's keys fit in. The arrays have an element for each of its rows. */
export interface Match {
  readonly hashes: Int32Array;
  /** The row that the key has here, or is to get. */
  readonly rows: Int32Array;
  /** What all keys together need. */
  readonly room: Room;
}

export abstract class Keys {
  readonly tenancy: Tenancy;
  readonly tenure: Tenure;
  size = 0;
  /** Each has the whole capacity, and zeros beyond `size`. */
  columns: TypedArray[] = [];
  protected readonly i32: Int32Array;
  protected seedA: number = randomInt32() | 1;
  protected seedB: number = randomInt32() | 1;
  /** In rows: a power of two, and half the number of slots. */
  protected capacity = 0;
  protected stores: readonly Store[] = NONE;
  /** The first slot, as an index of `i32`. */
  protected slots = 0;
  protected mask = 0;
  /** A search starts at the slot that the high bits of a hash give. */
  protected shift = 0;
  /** Only there so that V8 keeps the reads of `fetch`. */
  protected fetched = 0;
  /** The int32s in a slot. */
  protected readonly stride: number;
  private readonly types: readonly TypedArrayType<TypedArray>[];

  constructor(tenancy: Tenancy, stride: number, types: readonly TypedArrayType<TypedArray>[]) {
    this.tenancy = tenancy;
    this.tenure = tenancy.tenure;
    this.i32 = tenancy.tenure.i32;
    this.stride = stride;
    this.types = types;
  }

  /** How many bytes its keys have, as `Room` counts them, before that row. */
  abstract bytesBefore(row: number): number;
  /** The hash that a key of the other has here. */
  protected abstract hashKeyOf(other: this, row: number): number;
  /** The row that it has here, or -1. */
  protected abstract findKeyOf(other: this, row: number, hash: number): number;
  /** For one that is not here, and has room. */
  protected abstract addKeyOf(other: this, row: number, hash: number): void;
  /** The sizes of the keys' own stores: to hold so much and, with `isAmple`, to grow on. */
  protected abstract sizesFor(room: Room, isAmple: boolean): number[];
  protected abstract hashOfSlot(at: number): number;
  /** After its stores have changed. */
  protected abstract onMove(): void;

  get room(): Room {
    return { rows: this.size, bytes: this.bytesBefore(this.size) };
  }

  /** Once, after the constructor. A visitor takes its stores from its passport. It leaves the log to its caller. */
  open(room: Room): this {
    const { visit } = this.tenancy;
    if (visit === undefined) {
      this.grow(this.tenancy.ownPool(), room);
    } else {
      [this.seedA, this.seedB, this.size, this.capacity] = visit.extras.map((number) => number | 0);
      this.moveTo(visit.stores);
    }
    return this;
  }

  passport(type: string, isCopy: boolean): Passport {
    this.tenancy.check();
    const stores = this.usedSizes().map((size, i): Store => [this.stores[i][0], size]);
    return this.tenancy.passport(
      type,
      [this.seedA >>> 0, this.seedB >>> 0, this.size, this.capacity],
      stores,
      isCopy,
    );
  }

  /** Makes that much room in all stores or, if memory runs out, in none. Returns those that it has left, for `leave`. */
  grow(pool: Pool, { rows, bytes }: Room): readonly Store[] {
    const { u8, f64 } = pool.heap;
    let capacity = Math.max(this.capacity, MIN_CAPACITY);
    while (capacity < rows) capacity *= 2;
    const old = this.stores;
    const used = old === NONE ? [] : this.usedSizes();
    const sizes = this.sizesOfAll(capacity, { rows: capacity, bytes }, true);
    const stores = allOrNothing(pool, (take) =>
      sizes.map((size, i): Store => (old[i]?.[1] === size ? old[i] : [take(size), size])),
    );
    for (const [i, [ptr, size]] of stores.entries()) {
      if (stores[i] === old[i]) continue;
      const kept = i === 0 ? 0 : (used[i] ?? 0);
      if (i === 0 || i >= stores.length - this.types.length)
        zero(u8, f64, ptr + (kept & ~7), size - (kept & ~7));
      if (kept > 0) copyBytes(u8, ptr, u8, old[i][0], old[i][0] + kept);
    }
    this.capacity = capacity;
    this.moveTo(stores);
    if (old !== NONE && stores[0] !== old[0]) this.refill(old[0]);
    return old.filter((store, i) => store !== stores[i]);
  }

  /** Only once a new key is in place, because it may be a part of an old one. */
  leave(pool: Pool, stores: readonly Store[]): void {
    for (const store of stores) this.tenancy.abandon(pool, store);
    pool.log?.flush();
  }

  /** It changes nothing. */
  match(other: this): Match {
    const hashes = new Int32Array(other.size);
    const rows = new Int32Array(other.size);
    let { rows: next, bytes } = this.room;
    for (let row = 0; row < rows.length; row++) hashes[row] = this.hashKeyOf(other, row);
    for (let row = 0; row < rows.length; row++) {
      if (row % BATCH === 0) this.fetch(hashes, row, Math.min(row + BATCH, rows.length));
      rows[row] = this.findKeyOf(other, row, hashes[row]);
      if (rows[row] >= 0) continue;
      rows[row] = next++;
      bytes += other.bytesBefore(row + 1) - other.bytesBefore(row);
    }
    return { hashes, rows, room: { rows: next, bytes } };
  }

  /** Those that are not here. They must have room. */
  addKeysOf(other: this, { hashes, rows }: Match): void {
    for (let row = 0; row < rows.length; row++) {
      if (row % BATCH === 0) this.fetchSlots(hashes, row, Math.min(row + BATCH, rows.length));
      if (rows[row] === this.size) this.addKeyOf(other, row, hashes[row]);
    }
  }

  /** Reads what the searches for these will read. With no branch between the reads, their waits for memory overlap. */
  protected fetch(hashes: Int32Array, from: number, to: number): void {
    this.fetchSlots(hashes, from, to);
  }

  private fetchSlots(hashes: Int32Array, from: number, to: number): void {
    const { i32, slots, shift, stride } = this;
    for (let i = from; i < to; i++) this.fetched ^= i32[slots + (hashes[i] >>> shift) * stride];
  }

  /** The index in `i32` of the empty slot that a key with this hash is to get. */
  protected emptySlot(hash: number): number {
    const { i32, slots, mask, stride } = this;
    let slot = hash >>> this.shift;
    while (i32[slots + slot * stride] !== 0) slot = (slot + 1) & mask;
    return slots + slot * stride;
  }

  /** In the order of the old slots, which is nearly that of the new. */
  private refill([ptr, size]: Store): void {
    const { i32, stride } = this;
    for (let from = ptr >> 2, end = from + size / 4; from < end; from += stride) {
      if (i32[from] === 0) continue;
      const to = this.emptySlot(this.hashOfSlot(from));
      for (let i = 0; i < stride; i++) i32[to + i] = i32[from + i];
    }
  }

  private moveTo(stores: readonly Store[]): void {
    const { types } = this;
    const buffer = this.i32.buffer as SharedArrayBuffer;
    this.stores = stores;
    this.slots = stores[0][0] >> 2;
    this.mask = 2 * this.capacity - 1;
    this.shift = Math.clz32(this.mask);
    this.columns = types.map((type, i) => {
      const [ptr, size] = stores[stores.length - types.length + i];
      return new type(buffer, ptr, size / type.BYTES_PER_ELEMENT) as TypedArray;
    });
    this.onMove();
  }

  private usedSizes(): number[] {
    return this.sizesOfAll(this.capacity, this.room, false);
  }

  private sizesOfAll(capacity: number, room: Room, isAmple: boolean): number[] {
    const columns = this.types.map((type) => room.rows * type.BYTES_PER_ELEMENT);
    return [2 * capacity * this.stride * 4, ...this.sizesFor(room, isAmple), ...columns];
  }
}
