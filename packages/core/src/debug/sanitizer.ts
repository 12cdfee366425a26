// Debug mode, for one heap: its ledgers, and the quarantine in which freed chunks wait, poisoned.
//
// To all else a chunk in quarantine is a spare, so any thread counts it as free. They are on the stack of a size that no
// block has, with the oldest on top. The allocator has no other spares in debug mode.

import { AddressMap } from '../address-map.js';
import { CyclepoolError } from '../errors.js';
import { AUX, FREE, kindOf, PREV_SIZE, type Ptr, SIZE, SPARE, SPARES, sizeOf, USED } from '../heap/layout.js';
import type { Chunk, Memory } from './chunk.js';
import { Ledger, type Registry, sitesOf } from './ledger.js';
import * as limits from './limits.js';
import { describeLargest } from './reports.js';

export class Sanitizer implements Registry {
  readonly memory: Memory;
  /** Those of all ledgers, and those in quarantine. */
  readonly chunks: AddressMap<Chunk> = new AddressMap();
  /** The heap's own, and those of all pools that have memory. */
  readonly ledgers: Set<Ledger> = new Set();
  /** Hears of each wrong write that no call has thrown. */
  onFinding: ((error: Error) => void) | undefined = undefined;
  /** Puts a chunk on the free lists. */
  readonly #merge: (chunk: Ptr) => void;
  readonly #findings: Error[] = [];
  readonly #maxBytes: number;
  #oldest: Chunk | undefined;
  #newest: Chunk | undefined;
  #count = 0;
  #bytes = 0;

  constructor(memory: Memory, size: number, merge: (chunk: Ptr) => void) {
    this.memory = memory;
    this.#merge = merge;
    this.#maxBytes = Math.min(limits.QUARANTINE_BYTES, size * limits.QUARANTINE_SHARE);
  }

  openLedger(owner: string): Ledger {
    const ledger = new Ledger(this, owner);
    this.ledgers.add(ledger);
    return ledger;
  }

  /** Before an allocation. */
  checkRoom(): void {
    if (this.chunks.size - this.#count < limits.MAX_CHUNKS) return;
    throw new CyclepoolError(
      'ERR_OUT_OF_MEMORY',
      `Debug mode cannot follow more than ${limits.MAX_CHUNKS} blocks and large allocations in one heap. Free some, or turn it off.${this.describe()}`,
    );
  }

  /** The end of an out-of-memory message. */
  describe(): string {
    return describeLargest(sitesOf(this.ledgers));
  }

  /** Before the allocator reads or writes a header, which an underrun may have reached. */
  mendHeader(address: Ptr): void {
    this.chunks.get(address)?.mendHeader();
  }

  /** After it has written one. */
  noteHeader(address: Ptr): void {
    this.chunks.get(address)?.noteHeader();
  }

  /** Takes a chunk that is freed. One that no ledger has held nothing of the user's, and need not wait. */
  release(address: Ptr, ledger: Ledger | undefined): void {
    const { i32, header } = this.memory;
    const chunk = this.chunks.get(address);
    // Its owner has taken those that it could throw.
    this.#keep(chunk?.findFault(true));
    const size = sizeOf(i32, address);
    i32[header + USED] -= size;
    if (chunk === undefined || ledger === undefined) return void this.#free(address);

    ledger.removeChunk(chunk);
    chunk.freedBy = ledger.endedBy;
    chunk.poison();
    i32[(address >> 2) + SIZE] = size | SPARE;
    this.#link(chunk, undefined);
    this.#newest?.mendHeader();
    if (this.#newest === undefined) i32[header + SPARES] = address;
    else this.#link(this.#newest, chunk);
    this.#oldest ??= chunk;
    this.#newest = chunk;
    this.#count++;
    this.#bytes += size;
    while (this.#count > limits.QUARANTINE_CHUNKS || this.#bytesAfterOldest() >= this.#maxBytes) this.evict();
  }

  /** Checks the oldest chunk in quarantine, and frees it. False if there is none. */
  evict(): boolean {
    const { i32, header } = this.memory;
    const chunk = this.#oldest;
    if (chunk === undefined) return false;
    this.#keep(chunk.findFault(true));
    this.#oldest = chunk.later;
    if (chunk.later === undefined) this.#newest = undefined;
    i32[header + SPARES] = chunk.later?.address ?? 0;
    this.#count--;
    this.#bytes -= sizeOf(i32, chunk.address);
    this.#free(chunk.address);
    return true;
  }

  /** For `heap.check`. A write beside a live allocation is its pool's to report too. A stale one is thrown once. */
  check(): void {
    for (const ledger of this.ledgers) {
      const fault = ledger.findFault(false);
      if (fault !== undefined) throw fault;
    }
    this.#checkQuarantine();
    if (this.#findings.length > 0) throw this.#findings.shift();
  }

  /** Tells `onFinding` of all that has not been reported. */
  checkAtExit(): void {
    for (const ledger of this.ledgers) this.#keep(ledger.findFault(true));
    this.#checkQuarantine();
  }

  #checkQuarantine(): void {
    for (let chunk = this.#oldest; chunk !== undefined; chunk = chunk.later)
      this.#keep(chunk.findFault(true));
  }

  /** Nobody knows who wrote, so the call that has come upon it does not throw. */
  #keep(finding: Error | undefined): void {
    if (finding === undefined) return;
    if (this.#findings.length < limits.MAX_FINDINGS) this.#findings.push(finding);
    this.onFinding?.(finding);
  }

  #bytesAfterOldest(): number {
    const oldest = this.#oldest as Chunk;
    oldest.mendHeader();
    return this.#bytes - sizeOf(this.memory.i32, oldest.address);
  }

  #link(chunk: Chunk, later: Chunk | undefined): void {
    chunk.later = later;
    this.memory.i32[(chunk.address >> 2) + AUX] = later?.address ?? 0;
    chunk.noteHeader();
  }

  /** A merge reads the headers on both sides, and writes that of the first chunk in use behind. */
  #free(address: Ptr): void {
    const { i32 } = this.memory;
    let behind = address + sizeOf(i32, address);
    this.mendHeader(address - i32[(address >> 2) + PREV_SIZE]);
    this.mendHeader(behind);
    if (kindOf(i32, behind) === FREE) behind += sizeOf(i32, behind);
    this.mendHeader(behind);
    this.chunks.delete(address);
    this.#merge(address);
    this.noteHeader(behind);
  }
}
