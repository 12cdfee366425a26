import { loadCrypto } from '../builtins.js';
import { cellsFor, wordsIn } from './cells.js';
import * as at from './layout.js';

/** A thread, as the holder of locks. */
export interface Writer {
  /** From 1. No two living threads of a master have the same. */
  readonly number: number;
  /** How many milliseconds it waits for a lock. */
  readonly patience: number;
}

const TICKS_A_FILLING = 256;

const bucketShiftFor = (size: number): number => Math.clz32(size / at.CELL_BYTES) + 1;
const leafBitsFor = (size: number): number =>
  Math.max(at.STRIPE_BITS, 32 - bucketShiftFor(size) - at.FAN_OUT_BITS);
/** A sixteenth is for buckets, though they may need less, so that a larger zone never has fewer cells. */
const cellsWithin = (size: number): number => Math.floor((size * 15) / 16 / at.CELL_BYTES) | 0;
/** The cells that entries may take. The others are the start of the reserve. */
const roomFor = (size: number): number => cellsWithin(size) - (cellsWithin(size) >> 6);
const reserveFor = (size: number): number => cellsFor(at.MAX_KEY_LENGTH / 2 + wordsIn(at.maxValueSize(size)));
const firstCellFor = (size: number): number => at.BUCKETS + (1 << (32 - bucketShiftFor(size)));
const treeFor = (size: number): number =>
  (firstCellFor(size) + (roomFor(size) + reserveFor(size)) * at.CELL_WORDS) >> 1;

/** One thread's views of a zone's buffer, and what follows from its size. */
export class Table {
  readonly buffer: SharedArrayBuffer;
  readonly words: Int32Array;
  readonly halves: Uint16Array;
  readonly floats: Float64Array;
  readonly writer: Writer;
  readonly size: number;
  readonly bucketCount: number;
  /** Takes a hash to its bucket. */
  readonly bucketShift: number;
  readonly firstCell: number;
  readonly cellCount: number;
  /**
   * The free cells that only an overwrite may use, since it holds the old entry and the new at once. Most lie beyond `size`.
   * The depot is a stack with these at the bottom, so no more of them are ever touched than the largest overwrite needs.
   */
  readonly reserve: number;
  /** How many cells a shard takes beyond its need, so that it seldom needs all locks. */
  readonly spare: number;
  /** How many cells are taken from one tick to the next. */
  readonly cellsATick: number;
  /** How many top bits of a hash choose its leaf of the expiry tree. In a small table, the stripes are the leaves. */
  readonly leafBits: number;
  /** The index of that tree in `floats`. */
  readonly tree: number;

  constructor(buffer: SharedArrayBuffer, size: number, writer: Writer) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer);
    this.halves = new Uint16Array(buffer);
    this.floats = new Float64Array(buffer);
    this.writer = writer;
    this.size = size;
    this.bucketShift = bucketShiftFor(size);
    this.bucketCount = 1 << (32 - this.bucketShift);
    this.firstCell = firstCellFor(size);
    this.reserve = reserveFor(size) | 0;
    this.cellCount = roomFor(size) + this.reserve;
    this.spare = Math.min(cellsWithin(size) >> 12, 64);
    this.cellsATick = Math.ceil(cellsWithin(size) / TICKS_A_FILLING);
    this.leafBits = leafBitsFor(size);
    this.tree = treeFor(size);
  }

  /** An empty one. With `model`, it has that one's hash. */
  static create(size: number, writer: Writer, model?: Table): Table {
    const buffer = new SharedArrayBuffer(8 * (treeFor(size) + (2 << leafBitsFor(size))));
    const table = new Table(buffer, size, writer);
    const { words, floats } = table;
    const secrets = words.subarray(at.SECRETS, at.BUCKETS);
    if (model === undefined) loadCrypto().randomFillSync(secrets);
    else secrets.set(model.words.subarray(at.SECRETS, at.BUCKETS));
    for (let stripe = at.STRIPES; stripe < at.SECRETS; stripe += at.STRIPE_WORDS)
      floats[(stripe + at.SOONEST) >> 1] = Infinity;
    // The shards fill alike, and would otherwise all tick at once.
    for (let i = 0; i < 1 << at.SHARD_BITS; i++)
      words[at.SHARDS + i * at.SHARD_WORDS + at.UNTICKED] = (i * table.cellsATick) >> at.SHARD_BITS;
    words[at.DEPOT + at.FREE] = table.firstCell;
    words[at.DEPOT + at.FREE_COUNT] = table.cellCount;
    return table;
  }

  /** Atomic, so that a thread which sees MOVED also finds the new table at its port. */
  get isStale(): boolean {
    return Atomics.load(this.words, at.STATE) >= at.MOVED;
  }

  bucketOf(hash: number): number {
    return at.BUCKETS + (hash >>> this.bucketShift);
  }

  /** Adds up a word of all shards. */
  sum(field: number): number {
    let sum = 0;
    for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS)
      sum += this.words[shard + field] >>> 0;
    return sum;
  }
}
