import { checkSize, invalidArgument } from '../arguments.js';
import { copyBytes, elementSize, type TypedArray, type TypedArrayType, zero } from '../bytes.js';
import { checkPool, type Pool } from '../heap-and-pool.js';
import { alloc } from '../pool/allocate.js';
import { resizeSmall } from '../pool/small.js';
import { abandon, ENDED, expired } from './tenancy.js';

/** A typed array in pool memory that grows as it is filled. */
export class PoolArray<T extends TypedArray> {
  readonly #pool: Pool;
  readonly #type: TypedArrayType<T>;
  #epoch: number;
  /** The whole capacity. */
  #store: T;
  #length = 0;

  constructor(pool: Pool, type: TypedArrayType<T>, capacity = 16) {
    checkPool(pool);
    checkSize('capacity', capacity);
    this.#pool = pool;
    this.#type = type;
    this.#epoch = pool.epoch;
    this.#store = this.#viewAt(pool.alloc(capacity * elementSize(type)), capacity);
  }

  get length(): number {
    return this.#length;
  }

  /** Appends a value, and returns the new length. */
  push(value: T[number]): number {
    this.#checkLive();
    const length = this.#length;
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
    this.#checkIndex(index);
    this.#store[index] = value;
  }

  /** Cuts the array short, or extends it with zeros. */
  resize(length: number): void {
    this.#checkLive();
    checkSize('length', length);
    if (length > this.#store.length) this.#grow(length);
    const { byteOffset, BYTES_PER_ELEMENT } = this.#store;
    const { u8, f64 } = this.#pool.heap;
    const end = byteOffset + length * BYTES_PER_ELEMENT;
    let start = byteOffset + this.#length * BYTES_PER_ELEMENT;
    while (start < end && (start & 7) !== 0) u8[start++] = 0;
    if (start < end) zero(u8, f64, start, end - start);
    this.#length = length;
    this.#pool.watcher?.flush();
  }

  /** The contents, without a copy. Valid until the array next grows. */
  view(): T {
    this.#checkLive();
    return this.#viewAt(this.#store.byteOffset, this.#length);
  }

  /** Gives the memory back early, if it is large or last in its block. A second call does nothing. */
  destroy(): void {
    if (this.#epoch !== this.#pool.epoch) return;
    this.#epoch = ENDED;
    this.#length = 0;
    this.#giveBack(this.#store);
    this.#pool.watcher?.flush();
  }

  #checkLive(): void {
    if (this.#epoch !== this.#pool.epoch) throw expired('PoolArray', this.#pool, this.#epoch);
  }

  #checkIndex(index: number): void {
    this.#checkLive();
    if (typeof index !== 'number' || index >>> 0 !== index || index >= this.#length) {
      throw invalidArgument('index', `a whole number below the length of ${this.#length}`, index);
    }
  }

  #viewAt(ptr: number, length: number): T {
    return new this.#type(this.#pool.heap.buffer, ptr, length) as T;
  }

  #growAndPush(value: T[number]): number {
    // A value that the type refuses must not make it grow.
    const converted = (this.#type as unknown as { of(value: T[number]): T }).of(value)[0];
    this.#grow(this.#length + 1);
    this.#store[this.#length] = converted;
    const length = ++this.#length;
    this.#pool.watcher?.flush();
    return length;
  }

  #grow(needed: number): void {
    const pool = this.#pool;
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
    this.#giveBack(old);
  }

  #giveBack({ byteOffset, byteLength }: T): void {
    if (!resizeSmall(this.#pool, byteOffset, byteLength, 0)) abandon(this.#pool, byteOffset, byteLength);
  }
}
