// What debug mode knows of one chunk. It lives in JavaScript, out of reach of the writes that it has to report.
//
//   a block                  | header ... | guard | allocation | guard | allocation | guard | not looked at ...
//   a large allocation       | chunk's header     | allocation | guard |
//
// The guard before a block's first allocation is the unused end of its header. A guard between two takes in the padding.

import { CHUNK_HEADER, PREV_SIZE, type Ptr, type Region, sizeOf } from '../heap/layout.js';
import { type Damage, damageIn, FREED, FRESH, fill, GUARD, GUARD_SIZE } from './marks.js';
import { type Fault, report } from './reports.js';
import type { Site } from './sites.js';

/** A 'record' is the pool's own. What is 'idle' waits in a container's stock, and what is 'left' must not be written again. */
export type Role = 'data' | 'cleanup' | 'cleanup-data' | 'record' | 'idle' | 'left';

export interface Allocation {
  readonly ptr: Ptr;
  size: number;
  role: Role;
  site: Site;
  freedBy: Site | undefined;
}

export interface Memory extends Region {
  readonly u8: Uint8Array;
  readonly f64: Float64Array;
}

export class Chunk {
  readonly address: Ptr;
  /** By address. */
  readonly allocations: Allocation[] = [];
  /** Set once it is in quarantine. `later` is the next there. */
  freedBy: Site | undefined = undefined;
  later: Chunk | undefined = undefined;
  readonly #memory: Memory;
  readonly #owner: string;
  /** Where its first allocation may start. */
  readonly #first: Ptr;
  /** The words of its header, as the allocator left them. */
  readonly #header: number[] = [0, 0, 0, 0];
  /** A write whose traces are gone, or would now be read wrongly. */
  #fault: Fault | undefined = undefined;

  constructor(memory: Memory, owner: string, address: Ptr, first: Ptr) {
    this.address = address;
    this.#memory = memory;
    this.#owner = owner;
    this.#first = first;
    this.noteHeader();
  }

  noteHeader(): void {
    for (let i = 0; i < 4; i++) this.#header[i] = this.#memory.i32[(this.address >> 2) + PREV_SIZE + i];
  }

  /** Puts its header back, so that the allocator can go on. */
  mendHeader(): void {
    const { i32, u8 } = this.#memory;
    const at = (this.address >> 2) + PREV_SIZE;
    if (this.#header.every((word, i) => i32[at + i] === word)) return;
    const start = this.address - CHUNK_HEADER;
    const last = new Uint8Array(Int32Array.from(this.#header).buffer).findLastIndex(
      (byte, i) => u8[start + i] !== byte,
    );
    this.#fault ??= this.#blame({ first: start + last, last: start + last });
    i32.set(this.#header, at);
  }

  /** Behind the last. It has GUARD_SIZE spare bytes behind it. */
  add(allocation: Allocation): void {
    const { ptr } = allocation;
    const before = this.allocations.at(-1);
    // A write into this guard cannot have been meant for the new one.
    if (before !== undefined) this.#fault ??= this.#damageBehind(this.allocations.length - 1, false);
    const start = before === undefined ? this.#frontGuard : before.ptr + before.size + GUARD_SIZE;
    fill(this.#memory, GUARD, start, ptr);
    this.allocations.push(allocation);
    this.mark(allocation, 0);
  }

  /** Its first `keep` bytes stay. */
  mark({ ptr, size }: Allocation, keep: number): void {
    fill(this.#memory, FRESH, ptr + keep, ptr + size);
    fill(this.#memory, GUARD, ptr + size, ptr + size + GUARD_SIZE);
  }

  /** The index of the last allocation that starts at `ptr` or before it, or -1. */
  indexAt(ptr: Ptr): number {
    let [low, high] = [0, this.allocations.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.allocations[middle].ptr <= ptr) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /** The wrong write at the lowest address: a long one also tramples the guards of its neighbours. With `mends`, none is found twice. */
  findFault(mends: boolean): Error | undefined {
    this.mendHeader();
    const found = this.freedBy === undefined ? this.#findInUse(mends) : this.#findInFreed();
    const fault = this.#fault !== undefined && !(found && found.at < this.#fault.at) ? this.#fault : found;
    if (mends) this.#fault = undefined;
    return fault && report(this.#owner, fault);
  }

  /** Before it is given up, after which a write beside it would be a stale one. */
  settleBlame({ ptr }: Allocation): void {
    const index = this.indexAt(ptr);
    this.#fault ??= this.#damageBehind(index - 1, false) ?? this.#damageBehind(index, false);
  }

  /** Of one allocation only. */
  findOverrun({ ptr }: Allocation): Error | undefined {
    const fault = this.#damageBehind(this.indexAt(ptr), false);
    return fault?.victim?.ptr === ptr ? report(this.#owner, fault) : undefined;
  }

  /** `copy` is what it held when another thread gave it up, which was too early to poison it. */
  compare(copy: Uint8Array, freedBy: Site): void {
    const { u8 } = this.#memory;
    for (const victim of this.allocations) {
      const end = victim.role === 'data' ? victim.ptr + victim.size : 0;
      let at = victim.ptr;
      while (at < end && u8[at] === copy[at - this.address]) at++;
      if (at < end) this.#fault ??= { at, victim, freedBy };
    }
  }

  poison(): void {
    fill(this.#memory, FREED, this.address, this.#end);
  }

  get #end(): Ptr {
    return this.address + sizeOf(this.#memory.i32, this.address) - CHUNK_HEADER;
  }

  get #frontGuard(): Ptr {
    return Math.max(this.#first - GUARD_SIZE, this.address);
  }

  #findInUse(mends: boolean): Fault | undefined {
    const { allocations } = this;
    let fault = allocations.length === 0 ? undefined : this.#damageBehind(-1, mends);
    for (let i = 0; i < allocations.length && (mends || fault === undefined); i++) {
      const { ptr, size, role } = allocations[i];
      const within = role === 'left' ? this.#look(FREED, ptr, ptr + size, mends) : undefined;
      const behind = this.#damageBehind(i, mends);
      fault ??= within ?? behind;
    }
    return fault;
  }

  #findInFreed(): Fault | undefined {
    return this.#look(FREED, this.address, this.#end, true);
  }

  /** In the guard behind that allocation. -1 stands for the start of the chunk. */
  #damageBehind(index: number, mends: boolean): Fault | undefined {
    const { allocations } = this;
    const start = index < 0 ? this.#frontGuard : allocations[index].ptr + allocations[index].size;
    return this.#look(GUARD, start, allocations[index + 1]?.ptr ?? start + GUARD_SIZE, mends);
  }

  #look(mark: number, start: Ptr, end: Ptr, mends: boolean): Fault | undefined {
    const damage = damageIn(this.#memory, mark, start, end);
    if (damage !== undefined && mends) fill(this.#memory, mark, start, end);
    return damage && this.#blame(damage);
  }

  /** The user's allocation that the write has begun in, or else the nearer neighbour. */
  #blame({ first, last }: Damage): Fault {
    const index = this.indexAt(first);
    const [before, behind] = [index, index + 1].map((i) => {
      const allocation: Allocation | undefined = this.allocations[i];
      return allocation?.role === 'record' || allocation?.role === 'cleanup' ? undefined : allocation;
    });
    const lastBefore = Math.min(last, (behind?.ptr ?? Infinity) - 1);
    const isUnderrun =
      behind !== undefined &&
      (before === undefined || behind.ptr - 1 - lastBefore < first - before.ptr - before.size);
    const victim = isUnderrun ? behind : before;
    return {
      at: isUnderrun ? lastBefore : first,
      victim: victim && { ...victim },
      freedBy: victim?.freedBy ?? this.freedBy,
    };
  }
}
