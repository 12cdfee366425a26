import type { Ptr } from '../heap/layout.js';

/** V8 makes a typed array of up to 64 bytes far more cheaply than a larger one. */
const FIRST_LEAVES = 8;

/**
 * Finds the first of many blocks with enough room, in logarithmic time.
 *
 * Usually a pool tries at most seven blocks. After a reset it tries all that it kept, and walking
 * them for each allocation would make refilling it quadratic.
 */
export class RoomIndex {
  readonly #blockSize: number;
  readonly #blocks: Ptr[] = [];
  /** The block that starts in each stretch of `blockSize` bytes. Two cannot. */
  readonly #positions: Map<number, number> = new Map();
  /** A binary tree from index 1. Leaves are rooms, and each other node is the larger of its children. */
  #tree: Int32Array = new Int32Array(2 * FIRST_LEAVES).fill(-1);
  /** They double as blocks are appended, so a turn that uses few of the kept blocks pays for few. */
  #leaves = FIRST_LEAVES;

  constructor(blockSize: number) {
    this.#blockSize = blockSize;
  }

  /** The largest room of any block, or -1. */
  get largest(): number {
    return this.#tree[1];
  }

  get length(): number {
    return this.#blocks.length;
  }

  truncate(length: number): void {
    for (const block of this.#blocks.splice(length)) {
      this.update(block, -1);
      this.#positions.delete(Math.floor(block / this.#blockSize));
    }
  }

  append(block: Ptr, room: number): void {
    if (this.#blocks.length === this.#leaves) this.#grow();
    this.#positions.set(Math.floor(block / this.#blockSize), this.#blocks.length);
    this.#blocks.push(block);
    this.update(block, room);
  }

  update(block: Ptr, room: number): void {
    const tree = this.#tree;
    let node = this.#leaves + (this.#positions.get(Math.floor(block / this.#blockSize)) as number);
    tree[node] = room;
    for (node >>= 1; node > 0; node >>= 1) tree[node] = Math.max(tree[2 * node], tree[2 * node + 1]);
  }

  /** The first block with `room`, or 0. */
  firstFit(room: number): Ptr {
    const tree = this.#tree;
    if (tree[1] < room) return 0;
    let node = 1;
    while (node < this.#leaves) node = tree[2 * node] >= room ? 2 * node : 2 * node + 1;
    return this.#blocks[node - this.#leaves];
  }

  /** The last block that starts before `ptr` and near enough to hold it, or 0. */
  blockBefore(ptr: Ptr): Ptr {
    const stretch = Math.floor(ptr / this.#blockSize);
    for (const candidate of [stretch, stretch - 1]) {
      const position = this.#positions.get(candidate);
      if (position !== undefined && this.#blocks[position] < ptr) return this.#blocks[position];
    }
    return 0;
  }

  #grow(): void {
    const leaves = 2 * this.#leaves;
    const tree = new Int32Array(2 * leaves).fill(-1);
    for (let i = 0; i < this.#leaves; i++) tree[leaves + i] = this.#tree[this.#leaves + i];
    for (let node = leaves - 1; node > 0; node--) tree[node] = Math.max(tree[2 * node], tree[2 * node + 1]);
    this.#tree = tree;
    this.#leaves = leaves;
  }
}
