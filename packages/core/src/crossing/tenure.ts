// How structs and containers know that their memory is still theirs. On the pool's own thread, the pool tells them.
// Another thread compares the stamp in the pool's header, which is cleared before the memory is used again.

import { AddressMap } from '../address-map.js';
import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import { checkPool, type Pool } from '../heap-and-pool.js';
import { STAMP } from '../pool/layout.js';
import { checkLive, DESTROYED } from '../pool/state.js';
import { randomInt32 } from '../random.js';
import { THREAD_BOUND } from './thread-bound.js';

/** An anchor that matches no stamp. */
const ADRIFT = Int32Array.of(-1);

/** The time for which a pool's memory may be used: until its reset or destroy and, for a visitor, its loan's end. */
export class Tenure {
  /** True only on the pool's own thread, and until the end. */
  isSure: boolean;
  /** It is 0 until the tenure first leaves its thread. */
  stamp: number;
  /** A view that starts at the stamp's word. */
  anchor: Int32Array;
  readonly view: DataView;
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  /** The pool's own tenure. Another covers one large allocation, from `#start` up to `#end`, which may be freed sooner. */
  whole: Tenure = this;
  onEnd: (() => void) | undefined = undefined;
  readonly #pool: Pool | undefined;
  #start: Ptr = 0;
  #end: Ptr = 0;
  /** Those others, by their start. */
  #allocations: AddressMap<Tenure> | undefined = undefined;
  /** Why a visit has ended. */
  #cause: string | undefined = undefined;

  constructor(pool: Pool | undefined, anchor: Int32Array = ADRIFT, stamp = 0) {
    const { buffer } = anchor;
    this.isSure = pool !== undefined;
    this.stamp = stamp;
    this.anchor = anchor;
    this.view = pool?.heap.view ?? new DataView(buffer);
    this.u8 = pool?.heap.u8 ?? new Uint8Array(buffer);
    this.i32 = pool?.heap.i32 ?? new Int32Array(buffer, 0, buffer.byteLength >>> 2);
    this.#pool = pool;
  }

  get isOver(): boolean {
    return this.isSure !== true && this.anchor[0] !== this.stamp;
  }

  /** `what` names the user's object. After a read, it proves that what was read was still that object's. */
  check(what: string): void {
    if (this.isSure !== true && this.anchor[0] !== this.stamp) throw this.#gone(what);
  }

  /** The pool, for a change that only its own thread may make. */
  ownPool(what: string): Pool {
    if (this.isSure) return this.#pool as Pool;
    this.check(what);
    throw new CyclepoolError(
      'ERR_READ_ONLY',
      `This ${what} came from another thread, and only that one can make this change. Copy it into a pool of your own, with pool.from.`,
    );
  }

  /** Whether both are live, and of one pool. */
  matches(other: Tenure): boolean {
    if (this.isOver || other.isOver) return false;
    return (
      this.whole === other.whole ||
      (this.whole.stamp === other.whole.stamp && this.identity === other.identity)
    );
  }

  /** The same for all live tenures of one pool. A visitor has only the stamp and its place to go by. */
  get identity(): object | string {
    const { stamp, anchor } = this.whole;
    return stamp === 0 ? this.whole : `${stamp} ${anchor.byteOffset}`;
  }

  /** For structs in a large allocation of this pool. */
  ofAllocation(start: Ptr, size: number): Tenure {
    this.#allocations ??= new AddressMap();
    let tenure = this.#allocations.get(start);
    if (tenure === undefined) {
      tenure = new Tenure(this.#pool);
      tenure.whole = this;
      tenure.#start = start;
      tenure.#end = start + size;
      this.#allocations.set(start, tenure);
    }
    return tenure;
  }

  /** For what one of its structs points to. */
  around(ptr: Ptr): Tenure {
    return this.whole === this || (ptr >= this.#start && ptr < this.#end) ? this : this.whole;
  }

  endAllocation(start: Ptr): void {
    this.#allocations?.get(start)?.end();
    this.#allocations?.delete(start);
  }

  /** Lets other threads follow it. */
  publish(what: string): void {
    this.check(what);
    if (this.stamp !== 0) return;
    this.anchor = new Int32Array(this.i32.buffer, this.ownPool(what).address + STAMP * 4, 1);
    this.anchor[0] = this.stamp = randomInt32() >>> 2 || 1;
  }

  /** Only a visit's end has a `cause`. */
  end(cause?: string): void {
    this.isSure = false;
    this.anchor = ADRIFT;
    this.#cause = cause;
    this.onEnd?.();
    if (this.#allocations !== undefined) for (const tenure of this.#allocations.values()) tenure.end();
  }

  #gone(what: string): CyclepoolError {
    if (this.#cause !== undefined)
      return new CyclepoolError(
        'ERR_LEASE_RELEASED',
        `This ${what} is gone, because ${this.#cause}. Copy what you need before that.`,
      );
    const pool = this.#pool;
    const cause =
      pool === undefined
        ? 'its own thread has reset or destroyed its pool'
        : this.whole.isSure
          ? `its allocation in pool "${pool.name}" was freed`
          : `pool "${pool.name}" was ${pool.epoch === DESTROYED ? 'destroyed' : 'reset'}`;
    return new CyclepoolError(
      'ERR_POOL_DESTROYED',
      `This ${what} is gone, because ${cause}. Use a pool that lives as long as you need it.`,
    );
  }

  get [THREAD_BOUND](): string {
    return "struct's inner state, such as spreading one gives";
  }
}

/** The present tenure of what a user has given as a pool. */
export function tenureOf(pool: Pool): Tenure {
  const tenure = pool?.tenure as Tenure | undefined;
  return tenure?.isSure === true ? tenure : beginTenure(pool);
}

function beginTenure(pool: Pool): Tenure {
  checkPool(pool);
  checkLive(pool);
  const tenure = new Tenure(pool);
  pool.tenure = tenure;
  return tenure;
}
