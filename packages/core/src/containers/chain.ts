import { checkInteger } from '../arguments.js';
import { copyBytes, toBytes } from '../bytes.js';
import type { Ptr } from '../heap/layout.js';
import { checkPool, type Pool } from '../heap-and-pool.js';
import { allOrNothing } from '../pool/all-or-nothing.js';
import { CHAIN_LIST } from '../pool/layout.js';
import { checkLive } from '../pool/state.js';
import { expired } from './tenancy.js';

// A link and its buffer are one allocation. The fields are int32s:
//   0      4          8      16
//   | NEXT | CAPACITY | USED | buffer ...
const NEXT = 0;
const CAPACITY = 1;
const USED = 2;
const LINK_HEADER = 16;

/** Bytes of unknown total length, in linked buffers that never move. */
export class Chain {
  readonly #pool: Pool;
  readonly #epoch: number;
  readonly #bufferSize: number;
  #head: Ptr = 0;
  #tail: Ptr = 0;
  #length = 0;

  /** New buffers hold `bufferSize` bytes. Spare ones are reused first, whatever their size. */
  constructor(pool: Pool, bufferSize = 4096) {
    checkPool(pool);
    checkInteger('bufferSize', bufferSize, 1, 2 ** 30);
    checkLive(pool);
    this.#pool = pool;
    this.#bufferSize = bufferSize;
    this.#epoch = pool.epoch;
  }

  /** In bytes. */
  get length(): number {
    return this.#length;
  }

  /** Appends bytes, or a string as UTF-8: all of them or, if memory runs out, none. */
  append(data: string | ArrayBufferView): void {
    this.#checkLive();
    const bytes = toBytes(data);
    const { i32, u8 } = this.#pool.heap;
    const roomIn = (link: Ptr): number =>
      link === 0 ? 0 : i32[(link >> 2) + CAPACITY] - i32[(link >> 2) + USED];
    this.#stockSpares(bytes.length - roomIn(this.#tail));

    for (let start = 0; start < bytes.length; ) {
      if (roomIn(this.#tail) === 0) this.#takeSpare();
      const link = this.#tail;
      const size = Math.min(roomIn(link), bytes.length - start);
      copyBytes(u8, link + LINK_HEADER + i32[(link >> 2) + USED], bytes, start, start + size);
      i32[(link >> 2) + USED] += size;
      start += size;
    }
    this.#length += bytes.length;
    this.#pool.watcher?.flush();
  }

  /** The contents in order, without a copy, as `writev` takes them. Valid until `clear`. */
  views(): Uint8Array[] {
    this.#checkLive();
    const { i32, buffer } = this.#pool.heap;
    const views: Uint8Array[] = [];
    for (let link = this.#head; link !== 0; link = i32[(link >> 2) + NEXT]) {
      views.push(new Uint8Array(buffer, link + LINK_HEADER, i32[(link >> 2) + USED]));
    }
    return views;
  }

  /** Empties the chain. Its buffers become spares, for any chain of the same pool. */
  clear(): void {
    this.#checkLive();
    const { allocator } = this.#pool;
    if (allocator.guard !== 0)
      for (const { byteOffset, length } of this.views()) allocator.poison(byteOffset, length);
    if (this.#head !== 0) this.#addSpares(this.#head, this.#tail);
    this.#head = this.#tail = this.#length = 0;
  }

  #checkLive(): void {
    if (this.#epoch !== this.#pool.epoch) throw expired('Chain', this.#pool, this.#epoch);
  }

  #addSpares(first: Ptr, last: Ptr): void {
    const { i32, address } = this.#pool;
    i32[(last >> 2) + NEXT] = i32[(address >> 2) + CHAIN_LIST];
    i32[(address >> 2) + CHAIN_LIST] = first;
  }

  /** Makes the pool's spare links hold at least `size` bytes, so that appending cannot fail halfway. */
  #stockSpares(size: number): void {
    const { i32, address } = this.#pool;
    let missing = size;
    for (
      let link = i32[(address >> 2) + CHAIN_LIST];
      link !== 0 && missing > 0;
      link = i32[(link >> 2) + NEXT]
    ) {
      missing -= i32[(link >> 2) + CAPACITY];
    }
    if (missing <= 0) return;
    const links: Ptr[] = [];
    allOrNothing(this.#pool, (take) => {
      while (links.length * this.#bufferSize < missing) links.push(take(LINK_HEADER + this.#bufferSize));
    });
    for (const link of links) {
      i32[(link >> 2) + CAPACITY] = this.#bufferSize;
      this.#addSpares(link, link);
    }
  }

  #takeSpare(): void {
    const { i32, address } = this.#pool;
    const link = i32[(address >> 2) + CHAIN_LIST];
    i32[(address >> 2) + CHAIN_LIST] = i32[(link >> 2) + NEXT];
    i32[(link >> 2) + NEXT] = 0;
    i32[(link >> 2) + USED] = 0;
    if (this.#tail === 0) this.#head = link;
    else i32[(this.#tail >> 2) + NEXT] = link;
    this.#tail = link;
  }
}
