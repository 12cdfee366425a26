// Who owns each byte of the heaps, and what keeps it from being used again.
//
//   view --its buffer--> heaps by address --> loans by address --> Owner
//                                         '-- anything else -----> the heap's own
//
//   loan --pins--> worker's heap --pins--> generation's cycle pool
//
// A lease or a call pins the owner of each view that it shows. An owner's memory is freed with its last pin.

import { type Place, SpanIndex, type Spans, saltOf } from '@cyclepool/core/internal';
import type { SharedView } from '../../codec/binaries.js';

/** A loan, a worker's heap, or a generation's cycle pool. It begins with one pin, which is its own life. */
export class Owner {
  #pins = 1;
  readonly #parent: Owner | undefined;
  readonly #onCount: (pins: number) => void;

  /** It pins its parent for as long as it has pins itself. */
  constructor(parent: Owner | undefined, onCount: (pins: number) => void) {
    this.#parent = parent;
    this.#onCount = onCount;
    parent?.pin();
  }

  pin(): void {
    this.#onCount(++this.#pins);
  }

  unpin(): void {
    const pins = --this.#pins;
    this.#onCount(pins);
    if (pins === 0) this.#parent?.unpin();
  }
}

/** The owners that one value has pinned. */
export type Pins = Owner[];

/** A second time, it does nothing. */
export function unpinAll(pins: Pins | undefined): void {
  for (let owner = pins?.pop(); owner !== undefined; owner = pins?.pop()) owner.unpin();
}

/** One heap in the table. */
export interface OwnedHeap {
  /** Those of all that lies in no loan. In the master's heap: each generation whose cycle pool may still change. */
  readonly owners: Set<Owner>;
  readonly loans: SpanIndex<Owner>;
}

interface Memory {
  readonly salt: number | undefined;
  readonly heaps: SpanIndex<OwnedHeap>;
  count: number;
}

export class OwnerTable {
  #loans = 0;
  readonly #byBuffer = new Map<SharedArrayBuffer, Memory>();
  /** For a buffer that was posted. Should two have the same salt, both are pinned. */
  readonly #bySalt = new Map<number | undefined, Memory[]>();

  /** Whether a value may show memory that would be freed but for its pins. */
  get hasLoans(): boolean {
    return this.#loans > 0;
  }

  /** For a heap that has been built. */
  addHeap({ buffer, offset, size }: Place, owners: Owner[]): OwnedHeap {
    let memory = this.#byBuffer.get(buffer);
    if (memory === undefined) {
      memory = { salt: saltOf(buffer), heaps: new SpanIndex(), count: 0 };
      this.#byBuffer.set(buffer, memory);
      this.#bySalt.set(memory.salt, [...(this.#bySalt.get(memory.salt) ?? []), memory]);
    }
    const heap = { owners: new Set(owners), loans: new SpanIndex<Owner>() };
    memory.heaps.add([offset, size], heap);
    memory.count++;
    return heap;
  }

  removeHeap({ buffer, offset, size }: Place): void {
    const memory = this.#byBuffer.get(buffer) as Memory;
    memory.heaps.remove([offset, size]);
    if (--memory.count > 0) return;
    const others = this.#bySalt.get(memory.salt)?.filter((other) => other !== memory) ?? [];
    this.#byBuffer.delete(buffer);
    if (others.length === 0) this.#bySalt.delete(memory.salt);
    else this.#bySalt.set(memory.salt, others);
  }

  addLoan(heap: OwnedHeap, spans: Spans, owner: Owner): void {
    heap.loans.add(spans, owner);
    this.#loans++;
  }

  removeLoan(heap: OwnedHeap, spans: Spans): void {
    heap.loans.remove(spans);
    this.#loans--;
  }

  /** Pins the owners of these views, and adds them to `pins`. */
  pin(views: readonly SharedView[], pins: Pins = []): Pins {
    for (const { buffer, byteOffset } of views) {
      const known = this.#byBuffer.get(buffer);
      for (const { heaps } of known === undefined ? (this.#bySalt.get(saltOf(buffer)) ?? []) : [known]) {
        const heap = heaps.find(byteOffset);
        const loan = heap?.loans.find(byteOffset);
        for (const owner of loan === undefined ? (heap?.owners ?? []) : [loan]) {
          if (owner === pins.at(-1)) continue;
          owner.pin();
          pins.push(owner);
        }
      }
    }
    return pins;
  }
}
