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
  DEFAULT_BLOCK_SIZE,
  DEFAULT_NAME,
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
import { checkPoolOptions, type PoolOptions } from './options.js';
import type { RoomIndex } from './room-index.js';
import { Scope } from './scope.js';

/** A `floor` that no size exceeds. */
export const NO_FAST_PATH = MAX_SMALL_SIZE;
/** The `epoch` of a destroyed pool. */
export const DESTROYED = -1;

/** The state behind a `Pool`: caches of what is in the buffer, and what only JavaScript can hold. */
export class Arena {
  readonly memory: Memory;
  readonly i32: Int32Array;
  /** The first block, which starts with the pool header. */
  readonly address: Ptr;
  readonly blockSize: number;
  readonly max: number;
  readonly name: string;

  /** The frontier: nothing is allocated from the blocks behind this one. */
  block: Ptr;
  /** The int32 index of the frontier's LAST. A copy of LAST in a field would be slower, not quicker. */
  lastIndex: number;
  /** How far the fast path may move LAST: to the block's end, unless a size above `max` would then fit. */
  stop: Ptr;
  /** No block from CURRENT up to the frontier has more room than this. */
  gap = -1;
  /** Sizes above this may take the fast path. It is `gap`, unless the pool is watched or destroyed. */
  floor = -1;
  /** Counts resets, so that containers can tell when their memory is gone. */
  epoch = 0;

  index: RoomIndex | undefined = undefined;
  scope: Scope | undefined = undefined;
  budget: Budget | undefined = undefined;
  log: Log | undefined = undefined;
  ledger: Ledger | undefined = undefined;

  constructor(memory: Memory, address: Ptr, blockSize: number, name: string) {
    this.memory = memory;
    this.i32 = memory.i32;
    this.address = address;
    this.blockSize = blockSize;
    this.max = Math.min(blockSize - POOL_HEADER, MAX_SMALL_SIZE);
    this.name = name;
    this.block = address;
    this.lastIndex = (address >> 2) + LAST;
    this.stop = address + blockSize;
  }
}

export function setGap(arena: Arena, gap: number): void {
  arena.gap = gap;
  arena.floor = arena.log === undefined && arena.ledger === undefined ? gap : NO_FAST_PATH;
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

/** A pool with nothing but blocks: the common case, kept short. */
export function createPlainArena(memory: Memory, blockSize: number, name: string): Arena {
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
  return new Arena(memory, address, blockSize, name);
}

export function createArena(memory: Memory, options: PoolOptions | undefined, parent?: Arena): Arena {
  const blockSize = options === undefined ? DEFAULT_BLOCK_SIZE : checkPoolOptions(options);
  parent?.budget?.require(blockSize);
  const arena = createPlainArena(memory, blockSize, options?.name ?? DEFAULT_NAME);
  const { address, name } = arena;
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
  return arena;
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
