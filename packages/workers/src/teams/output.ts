import { CyclepoolError } from '@cyclepool/core';
import {
  copyBytes,
  invalidArgument,
  THREAD_BOUND,
  type TypedArray,
  toBytes,
  typeNameOf,
} from '@cyclepool/core/internal';
import type { Spool } from './spool.js';

/** Up to this many values, pushing them is quicker than making views to copy between. */
const FEW = 32;

/** The `out` of one piece of a `collect`. While it is open, it keeps the spool's count in its stead. */
export class Output {
  #spool: Spool | undefined;
  #chunk: TypedArray;
  #used: number;
  /** Below this count, `push` can store a number at once. It is 0 for bigints, and after the piece. */
  #limit = 0;
  readonly #isBig: boolean;
  readonly #width: number;

  constructor(spool: Spool) {
    this.#spool = spool;
    this.#chunk = spool.chunk;
    this.#used = spool.used;
    this.#isBig = (typeNameOf.call(spool.chunk) as string).startsWith('Big');
    this.#width = spool.chunk.BYTES_PER_ELEMENT;
  }

  static close(out: Output): void {
    out.#open().used = out.#used;
    out.#spool = undefined;
    out.#limit = 0;
  }

  push(value: number | bigint, more?: undefined): void {
    const used = this.#used;
    if (used < this.#limit && typeof value === 'number' && more === undefined) {
      // V8 is quick only with a store that has seen at most four types of array. No width has more than three.
      const chunk = this.#chunk;
      const width = this.#width;
      if (width === 8) chunk[used] = value;
      else if (width === 4) chunk[used] = value;
      else if (width === 2) chunk[used] = value;
      else chunk[used] = value;
      this.#used = used + 1;
    } else {
      this.#pushSlowly(value, more);
    }
  }

  append(array: ArrayLike<number | bigint>): void {
    this.#open();
    const name = typeNameOf.call(array);
    if (name === undefined && !Array.isArray(array))
      throw invalidArgument('The argument of out.append', 'a typed array or an array', array);
    if (array.length <= FEW || name !== typeNameOf.call(this.#chunk)) {
      for (let i = 0; i < array.length; i++) this.push(array[i]);
      return;
    }
    const bytes = toBytes(array as TypedArray);
    const width = this.#width;
    for (let start = 0; start < bytes.length; ) {
      this.#makeRoom();
      const size = Math.min(bytes.length - start, (this.#chunk.length - this.#used) * width);
      copyBytes(toBytes(this.#chunk), this.#used * width, bytes, start, start + size);
      this.#used += size / width;
      start += size;
    }
  }

  get [THREAD_BOUND](): string {
    return "loop's out";
  }

  #pushSlowly(value: number | bigint, more: unknown): void {
    this.#open();
    if (more !== undefined)
      throw new CyclepoolError(
        'ERR_INVALID_ARGUMENT',
        'out.push takes one value. Call it for each, or use out.append.',
      );
    if (typeof value !== (this.#isBig ? 'bigint' : 'number'))
      throw invalidArgument(
        `A value for the ${typeNameOf.call(this.#chunk)} of team.collect`,
        this.#isBig ? 'a bigint' : 'a number',
        value,
      );
    this.#makeRoom();
    this.#chunk[this.#used++] = value;
  }

  #makeRoom(): void {
    const spool = this.#open();
    if (this.#used === this.#chunk.length) {
      spool.addChunk();
      this.#chunk = spool.chunk;
      this.#used = 0;
    }
    if (!this.#isBig) this.#limit = this.#chunk.length;
  }

  #open(): Spool {
    if (this.#spool !== undefined) return this.#spool;
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      'This out belongs to a piece of team.collect that has ended. Use only the one that the body is called with, before it returns.',
    );
  }
}
