import type { Ledger } from '../debug/ledger.js';
import { GUARD_SIZE } from '../debug/marks.js';
import { Sanitizer } from '../debug/sanitizer.js';
import { CyclepoolError, corruption } from '../errors.js';
import { randomInt32 } from '../random.js';
import { addFree, findFree, removeFree, searchOwnClass } from './free-lists.js';
import {
  AUX,
  CHUNK_HEADER,
  chunkSizeFor,
  END,
  FREE,
  GUARD,
  HEADER_SIZE,
  HEAP_SIZE,
  KIND_MASK,
  kindOf,
  LARGE,
  MAGIC,
  MAGIC_VALUE,
  PEAK,
  PREV_SIZE,
  type Ptr,
  type Region,
  regionOf,
  SALT,
  SEAL,
  SIZE,
  SPARE,
  SPARE_STACKS,
  SPARES,
  sizeOf,
  USED,
  USER,
  VERSION,
  VERSION_VALUE,
} from './layout.js';
import type { HeapSettings } from './options.js';
import { noteHeap } from './places.js';
import { readStats } from './stats.js';
import { memoryIdOf } from './wasm-memory.js';

/** Larger blocks are not kept as spares: beside using one, the cost of allocating it is nothing. */
const MAX_SPARE_SIZE = 2 ** (SPARE_STACKS - 1);
/** Spares may hold this much, or a sixteenth of a small heap, since they split its free memory. */
const MAX_SPARE_BYTES = 2 * 2 ** 20;
/** What the smallest spare counts for. It bounds their number, which `readStats` relies on. */
const MIN_SPARE_WEIGHT = 2048;
/** As `spareRoom`: there are none, and nothing becomes one before the next allocation. */
const NO_SPARES = -1;

/** Hands out and takes back the chunks of one heap. Its callers have checked their arguments. */
export class Allocator implements Region {
  readonly i32: Int32Array;
  readonly u8: Uint8Array;
  readonly f64: Float64Array;
  readonly header: number;
  readonly first: Ptr;
  readonly end: Ptr;
  readonly salt: number = (randomInt32() >>> 2) | 1;
  /** The bytes that follow each allocation: 0 outside debug mode. */
  readonly guard: number;
  /** Only in debug mode. */
  readonly sanitizer: Sanitizer | undefined;
  /** Counts the pools created, to keep snapshots in order. */
  serial = 0;
  /** A sentence for out-of-memory errors, from an owner who knows what holds the memory. */
  explainExhaustion: (() => string) | undefined = undefined;
  /** Hears when a pool has moved on to its next block. It may read the heap, and do nothing else to it. */
  onNextBlock: (() => void) | undefined = undefined;
  /** Hears when a kernel's stack has overflowed, perhaps over the heap's own structures, and at least down to `reached`. */
  onDamage: ((error: CyclepoolError, reached: number) => void) | undefined = undefined;
  /** Once set, allocations throw it and nothing is freed: a damaged free list could lead into another heap. */
  damage: Error | undefined = undefined;
  /** How many more bytes may become spares. Large allocations leave half of the most alone. */
  private spareRoom: number;
  private readonly maxSpareRoom: number;

  constructor({ buffer, offset, size, debug }: HeapSettings) {
    const { i32, header, first, end } = regionOf(buffer, offset, size);
    this.i32 = i32;
    this.u8 = new Uint8Array(buffer);
    this.f64 = new Float64Array(buffer, 0, Math.floor(buffer.byteLength / 8));
    this.guard = debug ? GUARD_SIZE : 0;
    this.sanitizer = debug ? new Sanitizer(this, size, (chunk) => this.merge(chunk)) : undefined;
    this.header = header;
    this.first = first;
    this.end = end;
    this.spareRoom = this.maxSpareRoom = Math.min(size >>> 4, MAX_SPARE_BYTES);

    i32.fill(0, header + HEAP_SIZE + 1, header + HEADER_SIZE / 4);
    i32[header + SALT] = this.salt;
    i32[header + GUARD] = this.guard;
    i32[(first >> 2) + PREV_SIZE] = 0;
    i32[(end >> 2) + SIZE] = END;
    addFree(i32, header, first, end - first);
    i32[header + HEAP_SIZE] = size;
    i32[header + VERSION] = VERSION_VALUE;
    i32[header + MAGIC] = MAGIC_VALUE;
    if (memoryIdOf(buffer) === undefined) noteHeap(offset);
  }

  allocate(payload: number, alignment: number, kind: number): Ptr {
    const { i32, header, sanitizer } = this;
    if (this.damage !== undefined) throw this.damage;
    sanitizer?.checkRoom();
    if (this.spareRoom === NO_SPARES) this.spareRoom = this.maxSpareRoom;
    const slack = alignment > 16 ? alignment - 16 : 0;
    const guard = kind === USER || kind === LARGE ? this.guard : 0;
    if (payload + guard + slack > this.end - this.first - CHUNK_HEADER) throw this.exhausted(payload, slack);
    const size = chunkSizeFor(payload + guard);
    let chunk = findFree(i32, header, size + slack) || this.findHarder(size + slack);
    if (chunk === 0) throw this.exhausted(payload, slack);

    let available = sizeOf(i32, chunk);
    const behind = chunk + available;
    sanitizer?.mendHeader(behind);
    removeFree(i32, header, chunk, available);
    const lead = -chunk & (alignment - 1);
    if (lead !== 0) {
      addFree(i32, header, chunk, lead);
      chunk += lead;
      available -= lead;
    }
    if (available > size) addFree(i32, header, chunk + size, available - size);
    i32[((chunk + size) >> 2) + PREV_SIZE] = size;
    i32[(chunk >> 2) + SEAL] = chunk ^ this.salt;
    this.markUsed(chunk, size, kind);
    sanitizer?.noteHeader(behind);
    return chunk;
  }

  /** Buffers mostly come in a few powers of two, so those are kept as spares too. */
  allocateLarge(size: number, alignment: number): Ptr {
    return alignment <= 16 && isBlockLike(size)
      ? this.allocateBlock(size, LARGE)
      : this.allocate(size, alignment, LARGE);
  }

  /** The quick path, for sizes that recur. `blockSize` is a multiple of 16. */
  allocateBlock(blockSize: number, kind: number): Ptr {
    const { i32 } = this;
    if (blockSize <= MAX_SPARE_SIZE) {
      const stack = this.header + SPARES + 31 - Math.clz32(blockSize);
      const chunk = i32[stack];
      const size = blockSize + CHUNK_HEADER;
      if (chunk !== 0 && i32[(chunk >> 2) + SIZE] === (size | SPARE)) {
        i32[stack] = i32[(chunk >> 2) + AUX];
        this.spareRoom += Math.max(size, MIN_SPARE_WEIGHT);
        this.markUsed(chunk, size, kind);
        return chunk;
      }
    }
    return this.allocate(blockSize, 16, kind);
  }

  /** The one way back, for a chunk that was allocated with this `payload` and `kind`. In debug mode `ledger` has it. */
  release(chunk: Ptr, payload: number, kind: number, ledger: Ledger | undefined): void {
    const { i32 } = this;
    if (this.damage !== undefined) return;
    if (this.sanitizer !== undefined) return void this.sanitizer.release(chunk, ledger);
    const size = chunkSizeFor(payload);
    if (i32[(chunk >> 2) + SIZE] !== (size | kind)) {
      throw corruption(`the header of the pool's memory at ${chunk} was overwritten`);
    }
    const weight = Math.max(size, MIN_SPARE_WEIGHT);
    const mayBeSpare =
      kind === LARGE
        ? isBlockLike(payload) && this.spareRoom >= this.maxSpareRoom >> 1
        : kind !== USER && payload <= MAX_SPARE_SIZE;
    if (mayBeSpare && weight <= this.spareRoom) {
      const stack = this.header + SPARES + 31 - Math.clz32(payload);
      i32[(chunk >> 2) + SIZE] = size | SPARE;
      i32[(chunk >> 2) + AUX] = i32[stack];
      i32[stack] = chunk;
      this.spareRoom -= weight;
    } else if (this.merge(chunk) > this.maxSpareRoom) {
      // Blocks that were made behind so large a chunk would be used there again, and split the heap for good.
      this.mergeSpares();
      this.spareRoom = NO_SPARES;
    }
    i32[this.header + USED] -= size;
  }

  private markUsed(chunk: Ptr, size: number, kind: number): void {
    const { i32, header } = this;
    i32[(chunk >> 2) + SIZE] = size | kind;
    const used = i32[header + USED] + size;
    i32[header + USED] = used;
    if (used > i32[header + PEAK]) i32[header + PEAK] = used;
  }

  /** Frees a chunk, merges it with its free neighbours, and returns the size it had. */
  private merge(chunk: Ptr): number {
    const { i32, header } = this;
    const size = sizeOf(i32, chunk);
    const before = i32[(chunk >> 2) + PREV_SIZE];
    const next = chunk + size;
    if (i32[(next >> 2) + PREV_SIZE] !== size || (before !== 0 && sizeOf(i32, chunk - before) !== before)) {
      throw corruption(`a header next to the allocation at ${chunk} was overwritten`);
    }
    i32[(chunk >> 2) + SEAL] = 0;

    let start = chunk;
    let total = size;
    if (before !== 0 && kindOf(i32, chunk - before) === FREE) {
      start -= before;
      total += before;
      removeFree(i32, header, start, before);
    }
    const after = i32[(next >> 2) + SIZE];
    if ((after & KIND_MASK) === FREE) {
      total += after - FREE;
      removeFree(i32, header, next, after - FREE);
    }
    addFree(i32, header, start, total);
    return size;
  }

  private findHarder(size: number): Ptr {
    const { i32, header } = this;
    while (this.sanitizer?.evict()) {
      const chunk = findFree(i32, header, size);
      if (chunk !== 0) return chunk;
    }
    this.mergeSpares();
    return findFree(i32, header, size) || searchOwnClass(i32, header, size);
  }

  private mergeSpares(): void {
    const { i32, header } = this;
    for (let stack = header + SPARES; stack < header + SPARES + SPARE_STACKS; stack++) {
      for (let chunk = i32[stack]; chunk !== 0; chunk = i32[stack]) {
        i32[stack] = i32[(chunk >> 2) + AUX];
        this.spareRoom += Math.max(this.merge(chunk), MIN_SPARE_WEIGHT);
      }
    }
  }

  private exhausted(payload: number, slack: number): CyclepoolError {
    const { size, used, largestFree } = readStats(this);
    const request = slack === 0 ? `${payload} bytes` : `${payload} bytes aligned to ${slack + 16}`;
    const wayOut = this.explainExhaustion?.() ?? 'Free memory, or create the heap with a larger size.';
    return new CyclepoolError(
      'ERR_OUT_OF_MEMORY',
      `Cannot allocate ${request}: ${used} of the heap's ${size} bytes are in use, and its largest free piece is ${largestFree}. ${wayOut}${this.sanitizer?.describe() ?? ''}`,
    );
  }
}

function isBlockLike(size: number): boolean {
  return size >= 16 && size <= MAX_SPARE_SIZE && (size & (size - 1)) === 0;
}
