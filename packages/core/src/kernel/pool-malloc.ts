// C's allocations in one pool. A large one is the pool's own. A small one has a header, and waits on a list when it is freed:
//
//   -8      -4       0, a multiple of 16
//   | SEAL  | OWNER  | payload ...      SEAL = ptr xor salt xor class, and OWNER is the pool's address
//   | SEAL  | NEXT   | payload ...      freed: SEAL = ptr xor salt xor NEXT xor FREED
//
// Its class is its size with the header, in units of 16 bytes. In debug mode all are large, so that each has its guard
// right behind its last byte, and is checked and poisoned when it is freed.

import { AddressMap } from '../address-map.js';
import { type Tenure, tenureOf } from '../crossing/tenure.js';
import { corruption } from '../errors.js';
import { AUX, type Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { allocLarge, recordOf } from '../pool/large.js';
import { LARGE_ALLOCATION, LARGE_OWNER, LARGE_SIZE, MAX_SMALL_SIZE } from '../pool/layout.js';
import { randomInt32 } from '../random.js';

export const C_ALIGNMENT = 16;

const SEAL = -2;
/** The same word of a large allocation leads to its record. */
const OWNER = AUX;
const NEXT = AUX;
const HEADER = 8;
const FREED = -1;
const CLASSES = (MAX_SMALL_SIZE >> 4) + 1;

/** Those of one memory on this thread, by the addresses of their pools. */
export type Mallocs = AddressMap<PoolMalloc>;

/** All kernels of a thread share it, until the pool is reset or destroyed. */
export class PoolMalloc {
  readonly tenure: Tenure;
  readonly address: Ptr;
  private readonly pool: Pool;
  private readonly i32: Int32Array;
  private readonly salt: number = randomInt32() >> 1;
  /** The largest small allocation. It leaves room to move one to C's alignment. */
  private readonly max: number;
  /** The first freed allocation of each class. */
  private lists: Int32Array | undefined = undefined;
  /** Tells its own large allocations from the pool's others. */
  private readonly large: AddressMap<true> = new AddressMap();
  /** Those of freed large allocations. The pool itself would find only the newest again. */
  private readonly records: Ptr[] = [];

  private constructor(pool: Pool, tenure: Tenure) {
    this.tenure = tenure;
    this.address = pool.address;
    this.pool = pool;
    this.i32 = pool.i32;
    this.max = pool.ledger === undefined ? ((pool.max - HEADER) & ~15) - HEADER : -1;
  }

  static of(pool: Pool, all: Mallocs): PoolMalloc {
    const tenure = tenureOf(pool);
    let malloc = all.get(pool.address);
    if (malloc?.tenure !== tenure) {
      malloc = new PoolMalloc(pool, tenure);
      all.set(pool.address, malloc);
      tenure.onEnd = () => all.delete(pool.address);
    }
    return malloc;
  }

  /** The only one that can have allocated `ptr`. */
  static behind(ptr: Ptr, i32: Int32Array, all: Mallocs): PoolMalloc | undefined {
    const word = i32[(ptr >> 2) + OWNER];
    return all.get(word) ?? all.get(i32[(word >> 2) + LARGE_OWNER]);
  }

  /** Whether each allocation has to have just the size that was asked for. */
  get isExact(): boolean {
    return this.max < 0;
  }

  allocate(size: number): Ptr {
    if (size > this.max) return this.allocateLarge(size, 0);
    const { i32, lists } = this;
    const sizeClass = (size + HEADER + 15) >> 4;
    const ptr =
      lists === undefined || lists[sizeClass] === 0 ? this.cut(sizeClass << 4) : this.reuse(lists, sizeClass);
    i32[(ptr >> 2) + SEAL] = ptr ^ this.salt ^ sizeClass;
    i32[(ptr >> 2) + OWNER] = this.address;
    return ptr;
  }

  allocateLarge(size: number, alignment: number): Ptr {
    const { pool, records, i32 } = this;
    while (records.length > 0 && i32[((records.at(-1) as Ptr) >> 2) + LARGE_ALLOCATION] !== 0) records.pop();
    const ptr = allocLarge(pool, size, alignment, 'data', records.at(-1));
    this.large.set(ptr, true);
    pool.log?.flush();
    return ptr;
  }

  /** How many bytes it holds, or -1 if it is no live allocation of this pool. */
  sizeOf(ptr: Ptr): number {
    const sizeClass = this.classOf(ptr);
    if (sizeClass !== 0) return (sizeClass << 4) - HEADER;
    const record = this.large.get(ptr) ? recordOf(this.pool, ptr) : 0;
    return record === 0 ? -1 : this.i32[record + LARGE_SIZE];
  }

  /** Returns false if it is no live allocation of this pool. */
  free(ptr: Ptr): boolean {
    const { i32 } = this;
    const sizeClass = this.classOf(ptr);
    if (sizeClass === 0) {
      const record = this.large.delete(ptr) ? recordOf(this.pool, ptr) : 0;
      if (record === 0) return false;
      this.records.push(record << 2);
      return this.pool.free(ptr);
    }
    this.lists ??= new Int32Array(CLASSES);
    const next = this.lists[sizeClass];
    i32[(ptr >> 2) + SEAL] = ptr ^ this.salt ^ next ^ FREED;
    i32[(ptr >> 2) + NEXT] = next;
    this.lists[sizeClass] = ptr;
    return true;
  }

  /** 0 unless it is a live small allocation. The seal alone cannot tell: the heap's own, on a large one, may pass by chance. */
  private classOf(ptr: Ptr): number {
    if ((ptr & 15) !== 0 || this.i32[(ptr >> 2) + OWNER] !== this.address) return 0;
    const sizeClass = this.i32[(ptr >> 2) + SEAL] ^ ptr ^ this.salt;
    return sizeClass >>> 0 < CLASSES ? sizeClass : 0;
  }

  private reuse(lists: Int32Array, sizeClass: number): Ptr {
    const ptr = lists[sizeClass];
    const next = this.i32[(ptr >> 2) + NEXT];
    if (this.i32[(ptr >> 2) + SEAL] !== (ptr ^ this.salt ^ next ^ FREED))
      throw corruption(`the header of a kernel's freed allocation at ${ptr} was overwritten`);
    lists[sizeClass] = next;
    return ptr;
  }

  /** A pool aligns to 8. After one allocation has been moved on by that much, those behind it lie right. */
  private cut(room: number): Ptr {
    const { pool } = this;
    const start = pool.alloc(room);
    if ((start & HEADER) !== 0) return start + HEADER;
    if (pool.resize(start, room, room + HEADER)) return start + 2 * HEADER;
    return (pool.alloc(room + HEADER) + 2 * HEADER) & ~15;
  }
}
