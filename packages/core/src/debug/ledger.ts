import type { AddressMap } from '../address-map.js';
import type { Ptr } from '../heap/layout.js';
import { type Allocation, Chunk, type Memory, type Role } from './chunk.js';
import { FREED, fill, GUARD_SIZE } from './marks.js';
import type { SiteUsage } from './reports.js';
import { type Site, UNKNOWN } from './sites.js';

/** What ledgers need of their heap's sanitizer. */
export interface Registry {
  readonly memory: Memory;
  readonly chunks: AddressMap<Chunk>;
}

/** Debug mode's list of what one pool has allocated, or the heap itself. A `piece` is the chunk that an allocation lies in. */
export class Ledger {
  /** Those in use, oldest first. */
  readonly chunks: Set<Chunk> = new Set();
  /** Who has last asked for its pool's reset or destroy. */
  endedBy: Site = UNKNOWN;
  /** Those that have had an allocation since the last reset, which leaves out the blocks that are only kept. */
  readonly #used: Set<Chunk> = new Set();
  readonly #registry: Registry;
  readonly #owner: string;

  constructor(registry: Registry, owner: string) {
    this.#registry = registry;
    this.#owner = owner;
  }

  /** For one whose header is complete. Its allocations may start at `first`. */
  addChunk(address: Ptr, first: Ptr): void {
    const chunk = new Chunk(this.#registry.memory, this.#owner, address, first);
    this.#registry.chunks.set(address, chunk);
    this.chunks.add(chunk);
  }

  removeChunk(chunk: Chunk): void {
    this.chunks.delete(chunk);
    this.#used.delete(chunk);
  }

  add(piece: Ptr, ptr: Ptr, size: number, role: Role, site: Site): void {
    const chunk = this.#chunkAt(piece);
    if (chunk.allocations.length === 0) this.#used.add(chunk);
    chunk.add({ ptr, size, role, site, freedBy: undefined });
  }

  /** The allocations that have a chunk to themselves, oldest first. */
  listLarge(): Allocation[] {
    return [...this.#used].flatMap(({ address, allocations: [first] }) =>
      first?.ptr === address ? [first] : [],
    );
  }

  hasUsed(block: Ptr): boolean {
    return this.#chunkAt(block).allocations.length > 0;
  }

  find(piece: Ptr, ptr: Ptr): Allocation | undefined {
    const chunk = this.#registry.chunks.get(piece);
    const allocation: Allocation | undefined = chunk?.allocations[chunk.indexAt(ptr)];
    return allocation?.ptr === ptr ? allocation : undefined;
  }

  /** For a small one that is given up, and whose room nothing else will get. */
  leave(piece: Ptr, allocation: Allocation, site: Site): void {
    this.#chunkAt(piece).settleBlame(allocation);
    allocation.freedBy = site;
    fill(this.#registry.memory, FREED, allocation.ptr, allocation.ptr + allocation.size);
  }

  /** For a block whose room from `ptr` on is free again. */
  cutAt(block: Ptr, ptr: Ptr): void {
    const chunk = this.#chunkAt(block);
    for (const { ptr: start, size } of chunk.allocations.splice(chunk.indexAt(ptr - 1) + 1))
      fill(this.#registry.memory, FREED, start, start + size + GUARD_SIZE);
  }

  /** `move` changes the room that it takes, if it can. What is cut down to nothing gives its guard back too. */
  resize(
    piece: Ptr,
    ptr: Ptr,
    [oldSize, newSize]: [number, number],
    move: (from: number, to: number) => boolean,
    site: () => Site,
  ): boolean {
    const allocation = this.find(piece, ptr);
    if (piece === 0 || (allocation?.size ?? 0) !== oldSize || allocation?.role === 'left') return false;
    const chunk = this.#chunkAt(piece);
    const overrun = allocation && chunk.findOverrun(allocation);
    if (overrun !== undefined) throw overrun;
    const from = allocation === undefined ? 0 : oldSize + GUARD_SIZE;
    if (!move(from, newSize === 0 ? 0 : newSize + GUARD_SIZE)) return false;
    if (newSize === 0) {
      if (allocation !== undefined) chunk.settleBlame(allocation);
      this.cutAt(piece, ptr);
    } else if (allocation === undefined) {
      this.add(piece, ptr, newSize, 'data', site());
    } else {
      fill(this.#registry.memory, FREED, ptr + newSize, ptr + from);
      allocation.size = newSize;
      chunk.mark(allocation, Math.min(oldSize, newSize));
    }
    return true;
  }

  /** For a chunk that is about to be freed by itself. Returns the report of a write beside it, if there was one. */
  takeFaultOf(address: Ptr, freedBy: Site): Error | undefined {
    const chunk = this.#chunkAt(address);
    const fault = chunk.findFault(true);
    chunk.allocations[0].freedBy = freedBy;
    return fault;
  }

  /** The report of the wrong write at the lowest address. With `mends`, none of them is found again. */
  findFault(mends: boolean): Error | undefined {
    let lowest = Infinity;
    let report: Error | undefined;
    for (const chunk of this.chunks) {
      const fault = chunk.findFault(mends);
      if (fault !== undefined && chunk.address < lowest) [lowest, report] = [chunk.address, fault];
    }
    return report;
  }

  /** For a reset: `findFault(true)`, if a chunk that was used shows a wrong write. That may have gone on into any other. */
  takeFaultOfTurn(): Error | undefined {
    let hasFault = false;
    for (const chunk of this.#used) {
      hasFault ||= chunk.findFault(false) !== undefined;
      if (chunk.allocations.length === 0) this.#used.delete(chunk);
    }
    return hasFault ? this.findFault(true) : undefined;
  }

  #chunkAt(address: Ptr): Chunk {
    return this.#registry.chunks.get(address) as Chunk;
  }
}

/** What is live in these, with the most bytes first. */
export function sitesOf(ledgers: Iterable<Ledger>): SiteUsage[] {
  const byKind = { allocation: new Map<Site, SiteUsage>(), cleanup: new Map<Site, SiteUsage>() };
  for (const { chunks } of ledgers) {
    for (const { allocations } of chunks) {
      for (const { role, site, size } of allocations) {
        if (role === 'record' || role === 'idle' || role === 'left') continue;
        const kind = role === 'data' ? 'allocation' : 'cleanup';
        const usage = byKind[kind].get(site) ?? { site, kind, count: 0, bytes: 0 };
        byKind[kind].set(site, usage);
        if (role !== 'cleanup-data') usage.count++;
        if (role !== 'cleanup') usage.bytes += size;
      }
    }
  }
  return [...byKind.allocation.values(), ...byKind.cleanup.values()].sort(
    (a, b) => b.bytes - a.bytes || b.count - a.count,
  );
}
