import { checkInteger } from '../arguments.js';
import { copyBytes, toBytes } from '../bytes.js';
import { COPY, CROSSING, type Passport } from '../crossing/passport.js';
import { type Store, Tenancy } from '../crossing/tenancy.js';
import { FREED, fill } from '../debug/marks.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { allOrNothing } from '../pool/all-or-nothing.js';
import { CHAIN_LIST } from '../pool/layout.js';
import { setRole } from '../pool/tracking.js';
import { PRINT } from '../print.js';
import { addManners, CONTENTS, checkOneArgument, showContents } from './manners.js';

// A link and its buffer are one allocation. The fields are int32s:
//   0      4          8      16
//   | NEXT | CAPACITY | USED | buffer ...
const NEXT = 0;
const CAPACITY = 1;
const USED = 2;
const LINK_HEADER = 16;

/** Bytes of unknown total length, in linked buffers that never move. */
export class Chain {
  readonly #tenancy: Tenancy;
  readonly #bufferSize: number;
  #head: Ptr = 0;
  #tail: Ptr = 0;
  #length = 0;

  /** New buffers hold `bufferSize` bytes. Spare ones are reused first, whatever their size. */
  constructor(pool: Pool, bufferSize = 4096) {
    this.#tenancy = Tenancy.of('Chain', pool);
    checkInteger('bufferSize', bufferSize, 1, 2 ** 30);
    this.#bufferSize = bufferSize;
    for (const [, size] of this.#tenancy.visit?.stores ?? []) this.#length += size;
    showContents(this);
  }

  /** In bytes. */
  get length(): number {
    this.#tenancy.check();
    return this.#length;
  }

  /** Appends bytes, or a string as UTF-8: all of them or, if memory runs out, none. */
  append(data: string | ArrayBufferView): void;
  append(data: string | ArrayBufferView, second?: unknown, third?: unknown): void {
    if (second !== undefined) checkOneArgument('Chain.append', third, ArrayBuffer.isView(third));
    const pool = this.#tenancy.ownPool();
    const bytes = toBytes(data);
    this.#stockSpares(pool, bytes.length - roomIn(pool, this.#tail));
    this.#write(pool, bytes);
    pool.log?.flush();
  }

  /** The contents in order, without a copy, as `writev` takes them. Valid until `clear`. */
  views(): Uint8Array[] {
    const { buffer } = this.#tenancy.tenure.u8;
    return this.#stores().map(([ptr, size]) => new Uint8Array(buffer, ptr, size));
  }

  /** Empties the chain. Its buffers become spares, for any chain of the same pool. */
  clear(): void {
    const pool = this.#tenancy.ownPool();
    this.#tenancy.noteMove();
    for (const [ptr, size] of pool.ledger === undefined ? [] : this.#stores()) {
      fill(pool.allocator, FREED, ptr, ptr + size);
      setRole(pool, ptr - LINK_HEADER, 'idle');
    }
    if (this.#head !== 0) addSpares(pool, this.#head, this.#tail);
    this.#head = this.#tail = this.#length = 0;
  }

  /** @internal */
  [CONTENTS](): Uint8Array {
    const bytes = new Uint8Array(this.length);
    let at = 0;
    for (const view of this.views()) {
      bytes.set(view, at);
      at += view.length;
    }
    return bytes;
  }

  /** @internal */
  [COPY](pool: Pool): Chain {
    const copy = new Chain(pool, this.#bufferSize);
    copy.#stockSpares(pool, this.length);
    for (const view of this.views()) copy.#write(pool, view);
    this.#tenancy.check();
    pool.log?.flush();
    return copy;
  }

  /** @internal */
  [PRINT](): object | string {
    return this.#tenancy.summary(() => ({ length: this.#length }));
  }

  /** @internal */
  [CROSSING](isCopy: boolean): Passport {
    return this.#tenancy.passport('Chain', [], this.#stores(), isCopy);
  }

  /** The spare links have room for them. */
  #write(pool: Pool, bytes: Uint8Array): void {
    const { i32, u8 } = pool.heap;
    for (let start = 0; start < bytes.length; ) {
      if (roomIn(pool, this.#tail) === 0) this.#takeSpare(pool);
      const link = this.#tail;
      const size = Math.min(roomIn(pool, link), bytes.length - start);
      copyBytes(u8, link + LINK_HEADER + i32[(link >> 2) + USED], bytes, start, start + size);
      i32[(link >> 2) + USED] += size;
      start += size;
    }
    this.#length += bytes.length;
  }

  #stores(): Store[] {
    this.#tenancy.check();
    const { tenure, visit } = this.#tenancy;
    const stores: Store[] = [];
    for (let link = this.#head; link !== 0; link = tenure.i32[(link >> 2) + NEXT])
      stores.push([link + LINK_HEADER, tenure.i32[(link >> 2) + USED]]);
    return visit?.stores ?? stores;
  }

  /** Makes the pool's spare links hold at least `size` bytes, so that appending cannot fail halfway. */
  #stockSpares(pool: Pool, size: number): void {
    const { i32, address } = pool;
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
    allOrNothing(pool, (take) => {
      while (links.length * this.#bufferSize < missing) links.push(take(LINK_HEADER + this.#bufferSize));
    });
    for (const link of links) {
      i32[(link >> 2) + CAPACITY] = this.#bufferSize;
      addSpares(pool, link, link);
    }
  }

  #takeSpare(pool: Pool): void {
    const { i32, address } = pool;
    const link = i32[(address >> 2) + CHAIN_LIST];
    i32[(address >> 2) + CHAIN_LIST] = i32[(link >> 2) + NEXT];
    i32[(link >> 2) + NEXT] = 0;
    i32[(link >> 2) + USED] = 0;
    setRole(pool, link, 'data');
    if (this.#tail === 0) this.#head = link;
    else i32[(this.#tail >> 2) + NEXT] = link;
    this.#tail = link;
  }
}

addManners(Chain.prototype, 'Chain', 'views()');

function roomIn({ i32 }: Pool, link: Ptr): number {
  return link === 0 ? 0 : i32[(link >> 2) + CAPACITY] - i32[(link >> 2) + USED];
}

function addSpares({ i32, address }: Pool, first: Ptr, last: Ptr): void {
  i32[(last >> 2) + NEXT] = i32[(address >> 2) + CHAIN_LIST];
  i32[(address >> 2) + CHAIN_LIST] = first;
}
