import { checkInteger } from '../arguments.js';
import { copyBytes, toBytes } from '../bytes.js';
import type { Ptr } from '../heap/layout.js';
import { type Arena, checkLive } from '../pool/arena.js';
import { CHAIN_LIST } from '../pool/layout.js';
import { arenaOf, type Pool } from '../pool/pool.js';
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
  readonly #arena: Arena;
  readonly #epoch: number;
  readonly #bufferSize: number;
  #head: Ptr = 0;
  #tail: Ptr = 0;
  #length = 0;

  /** New buffers hold `bufferSize` bytes. Spare ones are reused first, whatever their size. */
  constructor(pool: Pool, bufferSize = 4096) {
    this.#arena = arenaOf(pool);
    checkInteger('bufferSize', bufferSize, 1, 2 ** 30);
    checkLive(this.#arena);
    this.#pool = pool;
    this.#bufferSize = bufferSize;
    this.#epoch = this.#arena.epoch;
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
    if (this.#head !== 0) this.#addSpares(this.#head, this.#tail);
    this.#head = this.#tail = this.#length = 0;
  }

  #checkLive(): void {
    if (this.#epoch !== this.#arena.epoch) throw expired('Chain', this.#arena, this.#epoch);
  }

  #addSpares(first: Ptr, last: Ptr): void {
    const { i32, address } = this.#arena;
    i32[(last >> 2) + NEXT] = i32[(address >> 2) + CHAIN_LIST];
    i32[(address >> 2) + CHAIN_LIST] = first;
  }

  /** Makes the pool's spare links hold at least `size` bytes, so that appending cannot fail halfway. */
  #stockSpares(size: number): void {
    const { i32, address } = this.#arena;
    let missing = size;
    for (
      let link = i32[(address >> 2) + CHAIN_LIST];
      link !== 0 && missing > 0;
      link = i32[(link >> 2) + NEXT]
    ) {
      missing -= i32[(link >> 2) + CAPACITY];
    }
    let added = 0;
    try {
      for (; missing > 0; missing -= this.#bufferSize, added++) {
        const link = this.#pool.alloc(LINK_HEADER + this.#bufferSize);
        i32[(link >> 2) + CAPACITY] = this.#bufferSize;
        this.#addSpares(link, link);
      }
    } catch (error) {
      // Large links go back to the heap. Small ones cannot, and stay spares.
      if (LINK_HEADER + this.#bufferSize > this.#pool.max)
        while (added-- > 0) this.#pool.free(this.#popSpare());
      throw error;
    }
  }

  #popSpare(): Ptr {
    const { i32, address } = this.#arena;
    const link = i32[(address >> 2) + CHAIN_LIST];
    i32[(address >> 2) + CHAIN_LIST] = i32[(link >> 2) + NEXT];
    return link;
  }

  #takeSpare(): void {
    const { i32 } = this.#arena;
    const link = this.#popSpare();
    i32[(link >> 2) + NEXT] = 0;
    i32[(link >> 2) + USED] = 0;
    if (this.#tail === 0) this.#head = link;
    else i32[(this.#tail >> 2) + NEXT] = link;
    this.#tail = link;
  }
}
