import type { Heap, Pool } from '@cyclepool/core';
import type { TypedArray } from '@cyclepool/core/internal';
import type { ArrayType } from './arrays.js';

/** In bytes. Each chunk is twice as large as the one before, up to the limit. */
const FIRST_CHUNK = 2 ** 12;
const MAX_CHUNK = 2 ** 18;

/** Values that are written once and then read once, in chunks that never move. All but the last are full. */
export class Spool {
  /** The last chunk, and how many values it has. */
  chunk: TypedArray;
  used = 0;
  readonly #heap: Heap;
  readonly #type: ArrayType;
  #pool: Pool | undefined;
  readonly #chunks: TypedArray[] = [];
  #before = 0;
  /** How far it has been read: a chunk's index, and an offset in bytes. */
  #index = 0;
  #offset = 0;

  constructor(heap: Heap, type: ArrayType) {
    this.#heap = heap;
    this.#type = type;
    this.chunk = new type(heap.buffer, 0, 0) as TypedArray;
  }

  get length(): number {
    return this.#before + this.used;
  }

  /** For when the last is full. */
  addChunk(): void {
    const size = Math.min(Math.max(2 * this.chunk.byteLength, FIRST_CHUNK), MAX_CHUNK);
    const type = this.#type;
    this.#pool ??= this.#heap.createPool({ name: 'team.collect', blockSize: 1024 });
    const chunk = new type(
      this.#heap.buffer,
      this.#pool.alloc(size),
      size / type.BYTES_PER_ELEMENT,
    ) as TypedArray;
    this.#before += this.chunk.length;
    this.#chunks.push(chunk);
    this.chunk = chunk;
    this.used = 0;
  }

  /** Calls back with the addresses of the next `size` bytes. */
  read(size: number, take: (start: number, end: number) => void): void {
    for (let left = size; left > 0; ) {
      const { byteOffset, byteLength } = this.#chunks[this.#index];
      const part = Math.min(left, byteLength - this.#offset);
      take(byteOffset + this.#offset, byteOffset + this.#offset + part);
      left -= part;
      this.#offset = (this.#offset + part) % byteLength;
      if (this.#offset === 0) this.#index++;
    }
  }

  destroy(): void {
    this.#pool?.destroy();
  }
}
