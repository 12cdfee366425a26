import { CyclepoolError } from '../errors.js';
import type { Ptr } from './layout.js';

/** Guard bytes behind each allocation, in debug mode. */
export const GUARD_SIZE = 16;

const FRESH_BYTE = 0xcd;
const FREED_BYTE = 0xdd;
const GUARD_BYTE = 0xfd;

/** Fills memory that is no longer allocated, so that a stale pointer reads nonsense. */
export function poison(u8: Uint8Array, start: Ptr, size: number): void {
  u8.fill(FREED_BYTE, start, start + size);
}

/**
 * Debug mode's list of the live allocations of one pool, or of the heap itself. It lives in
 * JavaScript, out of reach of the overruns that it has to report.
 */
export class Ledger {
  readonly sizes: Map<Ptr, number> = new Map();
  readonly #u8: Uint8Array;
  readonly #owner: string;

  constructor(u8: Uint8Array, owner: string) {
    this.#u8 = u8;
    this.#owner = owner;
  }

  /** Enters an allocation that has GUARD_SIZE spare bytes behind it. Its first `keep` bytes stay. */
  add(ptr: Ptr, size: number, keep: number): void {
    this.sizes.set(ptr, size);
    this.#u8.fill(FRESH_BYTE, ptr + keep, ptr + size);
    this.#u8.fill(GUARD_BYTE, ptr + size, ptr + size + GUARD_SIZE);
  }

  /** Poisons an allocation that is being freed, and returns the report of its overrun, if any. */
  remove(ptr: Ptr): CyclepoolError | undefined {
    const overrun = this.overrunOf(ptr);
    poison(this.#u8, ptr, (this.sizes.get(ptr) as number) + GUARD_SIZE);
    this.sizes.delete(ptr);
    return overrun;
  }

  /** `move` changes the room that it takes, if it can. What is cut down to nothing gives its guard back too. */
  resize(ptr: Ptr, oldSize: number, newSize: number, move: (from: number, to: number) => boolean): boolean {
    const isListed = this.sizes.has(ptr);
    if ((this.sizes.get(ptr) ?? 0) !== oldSize) return false;
    const overrun = isListed ? this.overrunOf(ptr) : undefined;
    if (overrun !== undefined) throw overrun;
    const from = isListed ? oldSize + GUARD_SIZE : 0;
    if (!move(from, newSize === 0 ? 0 : newSize + GUARD_SIZE)) return false;
    const kept = Math.min(oldSize, newSize);
    poison(this.#u8, ptr + kept, from - kept);
    if (newSize === 0) this.sizes.delete(ptr);
    else this.add(ptr, newSize, kept);
    return true;
  }

  overrunOf(ptr: Ptr): CyclepoolError | undefined {
    const size = this.sizes.get(ptr) as number;
    for (let i = 0; i < GUARD_SIZE; i++) {
      if (this.#u8[ptr + size + i] === GUARD_BYTE) continue;
      return new CyclepoolError(
        'ERR_CORRUPTION',
        `Overrun in ${this.#owner}: the allocation of ${size} bytes at ${ptr} was written at its offset ${size + i}. Allocate more, or write less.`,
      );
    }
    return undefined;
  }

  /** The overrun at the lowest address: a long one also tramples the guards of its neighbours. */
  firstOverrun(): CyclepoolError | undefined {
    let lowest = Infinity;
    let report: CyclepoolError | undefined;
    for (const ptr of this.sizes.keys()) {
      const overrun = ptr < lowest ? this.overrunOf(ptr) : undefined;
      if (overrun === undefined) continue;
      lowest = ptr;
      report = overrun;
    }
    return report;
  }
}
