import { checkSize, invalidArgument } from '../arguments.js';
import { copyBytes, elementSize, type TypedArray, type TypedArrayType, zero } from '../bytes.js';
import { COPY, CROSSING, type Passport } from '../crossing/passport.js';
import { Tenancy } from '../crossing/tenancy.js';
import type { Pool } from '../heap-and-pool.js';
import { alloc } from '../pool/allocate.js';
import { resizeSmall } from '../pool/small.js';
import { PRINT } from '../print.js';
import { addManners, CONTENTS, checkOneArgument, showContents } from './manners.js';

/** A typed array in pool memory that grows as it is filled. */
export class PoolArray<T extends TypedArray> {
  readonly #tenancy: Tenancy;
  readonly #type: TypedArrayType<T>;
  /** The whole capacity. */
  #store: T;
  #length = 0;

  constructor(pool: Pool, type: TypedArrayType<T>, capacity = 16) {
    this.#tenancy = Tenancy.of('PoolArray', pool);
    checkSize('capacity', capacity);
    this.#type = type;
    const width = elementSize(type);
    const [ptr, size] = this.#tenancy.visit?.stores[0] ?? [pool.alloc(capacity * width), capacity * width];
    this.#store = this.#viewAt(ptr, size / width);
    if (this.#tenancy.visit !== undefined) this.#length = size / width;
    showContents(this);
  }

  get length(): number {
    this.#tenancy.check();
    return this.#length;
  }

  /** Appends a value, and returns the new length. */
  push(value: T[number]): number;
  push(value: T[number], second?: unknown, third?: unknown): number {
    if (second !== undefined) checkOneArgument('PoolArray.push', third, false);
    this.#tenancy.check();
    const length = this.#length;
    // A visitor is always full.
    if (length === this.#store.length) return this.#growAndPush(value);
    this.#store[length] = value;
    this.#length = length + 1;
    return length + 1;
  }

  get(index: number): T[number] {
    this.#checkIndex(index);
    return this.#store[index];
  }

  set(index: number, value: T[number]): void {
    if (this.#tenancy.visit !== undefined) this.#tenancy.ownPool();
    this.#checkIndex(index);
    this.#store[index] = value;
  }

  /** Cuts the array short, or extends it with zeros. */
  resize(length: number): void {
    const pool = this.#tenancy.ownPool();
    checkSize('length', length);
    if (length > this.#store.length) this.#grow(pool, length);
    const { byteOffset, BYTES_PER_ELEMENT } = this.#store;
    const { u8, f64 } = pool.heap;
    const end = byteOffset + length * BYTES_PER_ELEMENT;
    let start = byteOffset + this.#length * BYTES_PER_ELEMENT;
    while (start < end && (start & 7) !== 0) u8[start++] = 0;
    if (start < end) zero(u8, f64, start, end - start);
    this.#length = length;
    pool.log?.flush();
  }

  /** The contents, without a copy. Valid until the array next grows. */
  view(): T {
    this.#tenancy.check();
    return this.#viewAt(this.#store.byteOffset, this.#length);
  }

  /** Gives the memory back early, if it is large or last in its block. A second call does nothing. */
  destroy(): void {
    if (this.#tenancy.isOver) return;
    const pool = this.#tenancy.ownPool();
    this.#tenancy.destroy();
    this.#length = 0;
    this.#giveBack(pool, this.#store);
    pool.log?.flush();
  }

  *[Symbol.iterator](): IterableIterator<T[number]> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  /** @internal */
  [CONTENTS](): T {
    return this.view();
  }

  /** @internal */
  [COPY](pool: Pool): PoolArray<T> {
    const copy = new PoolArray(pool, this.#type, this.length);
    copy.resize(this.length);
    const { byteOffset, byteLength } = this.view();
    copyBytes(
      pool.heap.u8,
      copy.view().byteOffset,
      this.#tenancy.tenure.u8,
      byteOffset,
      byteOffset + byteLength,
    );
    this.#tenancy.check();
    return copy;
  }

  /** @internal */
  [PRINT](): object | string {
    return this.#tenancy.summary(() => ({ view: this.view() }));
  }

  /** @internal */
  [CROSSING](isCopy: boolean): Passport {
    const view = this.view();
    return this.#tenancy.passport(
      `PoolArray ${view[Symbol.toStringTag]}`,
      [],
      [[view.byteOffset, view.byteLength]],
      isCopy,
    );
  }

  #checkIndex(index: number): void {
    this.#tenancy.check();
    if (typeof index !== 'number' || index >>> 0 !== index || index >= this.#length) {
      throw invalidArgument('index', `a whole number below the length of ${this.#length}`, index);
    }
  }

  #viewAt(ptr: number, length: number): T {
    return new this.#type(this.#tenancy.tenure.u8.buffer as SharedArrayBuffer, ptr, length) as T;
  }

  #growAndPush(value: T[number]): number {
    // A value that the type refuses must not make it grow.
    const converted = (this.#type as unknown as { of(value: T[number]): T }).of(value)[0];
    const pool = this.#tenancy.ownPool();
    this.#grow(pool, this.#length + 1);
    this.#store[this.#length] = converted;
    const length = ++this.#length;
    pool.log?.flush();
    return length;
  }

  #grow(pool: Pool, needed: number): void {
    const old = this.#store;
    const { byteOffset, byteLength, BYTES_PER_ELEMENT } = old;
    const doubled = Math.max(needed, old.length * 2);
    for (let extra = doubled - needed; ; extra = Math.floor(extra / 2)) {
      if (resizeSmall(pool, byteOffset, byteLength, (needed + extra) * BYTES_PER_ELEMENT)) {
        this.#store = this.#viewAt(byteOffset, needed + extra);
        return;
      }
      if (extra === 0) break;
    }
    const ptr = alloc(pool, doubled * BYTES_PER_ELEMENT, 7, 'data');
    const { u8 } = pool.heap;
    copyBytes(u8, ptr, u8, byteOffset, byteOffset + this.#length * BYTES_PER_ELEMENT);
    this.#store = this.#viewAt(ptr, doubled);
    // Debug mode hands nothing out again here, so that it finds a write through an old view.
    if (pool.ledger === undefined) this.#giveBack(pool, old);
    else this.#tenancy.abandon(pool, [byteOffset, byteLength]);
  }

  #giveBack(pool: Pool, { byteOffset, byteLength }: T): void {
    this.#tenancy.noteMove();
    if (!resizeSmall(pool, byteOffset, byteLength, 0)) this.#tenancy.abandon(pool, [byteOffset, byteLength]);
  }
}

addManners(PoolArray.prototype, 'PoolArray', 'get(index), set(index, value) or view()');
