import { CyclepoolError } from '../errors.js';
import { AUX, NAME, POOL, type Ptr } from '../heap/layout.js';
import { Ledger } from '../heap/ledger.js';
import type { Memory } from '../heap/memory.js';
import { Budget } from './budget.js';
import {
  BLOCK_END,
  CHAIN_LIST,
  CLEANUP_LIST,
  CURRENT,
  FAILED,
  LARGE_LIST,
  LAST,
  MAX_SMALL_SIZE,
  NEXT_BLOCK,
  PARENT,
  POOL_HEADER,
  POOL_NAME,
  SERIAL,
} from './layout.js';
import { Log } from './log.js';
import type { PoolOptions } from './options.js';
import type { RoomIndex } from './room-index.js';
import { Scope } from './scope.js';

/** A `floor` that no size exceeds. */
export const NO_FAST_PATH = MAX_SMALL_SIZE;
/** The `epoch` of a destroyed pool. */
export const DESTROYED = -1;

/** All that the fast path reads. A `Pool` is its own cursor, which saves that path a hop. */
export interface Cursor {
  /** The int32 index of the frontier's LAST. A copy of LAST in a field would be slower, not quicker. */
  lastIndex: number;
  /** How far LAST may move: to the block's end, unless a size above `max` would then fit. */
  stop: Ptr;
  /** Only sizes above this may take the fast path. It is `gap`, unless the pool is watched or destroyed. */
  floor: number;
}

/** The rest of a pool's state: caches of what is in the buffer, and what only JavaScript can hold. */
export class Arena {
  readonly cursor: Cursor;
  readonly memory: Memory;
  readonly i32: Int32Array;
  /** The first block, which starts with the pool header. */
  readonly address: Ptr;
  readonly blockSize: number;
  readonly max: number;
  readonly name: string;

  /** The frontier: nothing is allocated from the blocks behind this one. */
  block: Ptr;
  /** No block from CURRENT up to the frontier has more room than this. */
  gap = -1;
  /** Counts resets, so that containers can tell when their memory is gone. */
  epoch = 0;

  index: RoomIndex | undefined = undefined;
  scope: Scope | undefined = undefined;
  budget: Budget | undefined = undefined;
  log: Log | undefined = undefined;
  ledger: Ledger | undefined = undefined;

  /** The cursor must still be on the first block. */
  constructor(cursor: Cursor, memory: Memory, name: string) {
    this.cursor = cursor;
    this.memory = memory;
    this.i32 = memory.i32;
    this.address = this.block = (cursor.lastIndex - LAST) << 2;
    this.blockSize = cursor.stop - this.address;
    this.max = maxSmallSize(this.blockSize);
    this.name = name;
  }
}

export function maxSmallSize(blockSize: number): number {
  return Math.min(blockSize - POOL_HEADER, MAX_SMALL_SIZE);
}

export function setGap(arena: Arena, gap: number): void {
  arena.gap = gap;
  arena.cursor.floor = arena.log === undefined && arena.ledger === undefined ? gap : NO_FAST_PATH;
}

export function checkLive(arena: Arena): void {
  if (arena.epoch !== DESTROYED) return;
  throw new CyclepoolError(
    'ERR_POOL_DESTROYED',
    `Pool "${arena.name}" is destroyed. Use a pool that lives as long as you need it.`,
  );
}

export function scopeOf(arena: Arena): Scope {
  arena.scope ??= new Scope(arena);
  return arena.scope;
}

export function allocateFirstBlock(memory: Memory, blockSize: number): Ptr {
  const { i32 } = memory;
  const address = memory.allocateBlock(blockSize, POOL);
  const at = address >> 2;
  i32[at + LAST] = address + POOL_HEADER;
  i32[at + BLOCK_END] = address + blockSize;
  i32[at + NEXT_BLOCK] = 0;
  i32[at + FAILED] = 0;
  i32[at + CURRENT] = address;
  i32[at + LARGE_LIST] = 0;
  i32[at + CLEANUP_LIST] = 0;
  i32[at + CHAIN_LIST] = 0;
  i32[at + PARENT] = 0;
  i32[at + POOL_NAME] = 0;
  i32[at + SERIAL] = memory.serial;
  memory.serial = (memory.serial + 1) | 0;
  return address;
}

/** Gives a new pool what it needs beyond blocks: name, limit, parent, ledger and log. */
export function equip(arena: Arena, options: PoolOptions | undefined, parent: Arena | undefined): void {
  const { memory, address, blockSize, name } = arena;
  if (options?.name !== undefined) storeName(arena);

  const limit = options?.limit;
  arena.budget = limit === undefined ? parent?.budget : new Budget(name, limit, parent?.budget);
  arena.budget?.add(blockSize);
  if (parent !== undefined) {
    arena.i32[(address >> 2) + PARENT] = parent.address;
    scopeOf(parent).adopt(scopeOf(arena));
  }
  if (memory.ledgers !== undefined) {
    arena.ledger = new Ledger(memory.u8, `pool "${name}"`);
    memory.ledgers.add(arena.ledger);
  }
  if (options?.log !== undefined) {
    arena.log = new Log(options.log);
    arena.log.note({ type: 'create', pool: name, address, size: blockSize });
  }
  setGap(arena, -1);
}

/** The name gets a chunk of its own, because in a block it would move every allocation. */
function storeName({ memory, i32, address, blockSize, name }: Arena): void {
  let chunk: Ptr;
  try {
    chunk = memory.allocate(name.length * 2, 16, NAME);
  } catch (error) {
    memory.releaseBlock(address, blockSize, POOL);
    throw error;
  }
  for (let i = 0; i < name.length; i += 2) {
    i32[(chunk >> 2) + (i >> 1)] =
      name.charCodeAt(i) | (i + 1 < name.length ? name.charCodeAt(i + 1) << 16 : 0);
  }
  i32[(chunk >> 2) + AUX] = name.length;
  i32[(address >> 2) + POOL_NAME] = chunk;
}
