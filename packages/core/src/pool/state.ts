import type { Ledger } from '../debug/ledger.js';
import { CyclepoolError } from '../errors.js';
import type { Allocator } from '../heap/allocator.js';
import type { Ptr } from '../heap/layout.js';
import type { SpanIndex } from '../spans.js';
import type { Budget } from './budget.js';
import type { Log } from './log.js';
import type { RoomIndex } from './room-index.js';

/** A `gap` that no size exceeds, so that nothing takes the fast path. */
export const ANY_GAP = 2 ** 30 - 1;
/** The `epoch` of a destroyed pool. */
export const DESTROYED = -1;

/** The fields of a Pool, as the functions of this folder see them. Its bytes are in layout.ts. */
export interface PoolState {
  allocator: Allocator;
  i32: Int32Array;
  /** The first block, which starts with the pool header. */
  address: Ptr;
  blockSize: number;
  readonly max: number;
  name: string;

  // Allocation
  /** The frontier's address, as an index of `i32`. Nothing is allocated from the blocks behind that one. */
  frontier: number;
  /** The frontier's end. */
  stop: Ptr;
  /** No block from CURRENT up to the frontier has more room. It is ANY_GAP in a watched or destroyed pool. */
  gap: number;
  /** The same for an aligned allocation, which cannot use the odd bytes. */
  alignedGap: number;
  rooms: RoomIndex | undefined;
  /** Leads from an address to its block or large allocation, once somebody has asked: see pieces.ts. */
  pieces: SpanIndex<Ptr> | undefined;

  // Lifetime
  /** Counts resets, so that cleanups can tell when their memory is gone. */
  epoch: number;
  /** Three entries for each, oldest first: see cleanup.ts. */
  cleanups: unknown[] | undefined;
  parent: PoolState | undefined;
  newestChild: PoolState | undefined;
  olderSibling: PoolState | undefined;
  newerSibling: PoolState | undefined;
  /** The teardown that has claimed it. */
  teardown: Teardown | undefined;
  /** For the next teardown that comes here. */
  findings: Findings | undefined;
  /** Its structs' and containers' claim on its memory: see crossing/tenure.ts. */
  tenure: { end(): void; endAllocation(start: Ptr): void } | undefined;

  // Options
  budget: Budget | undefined;
  log: Log | undefined;
  /** Only in debug mode. */
  ledger: Ledger | undefined;
}

export type Goal = 'reset' | 'destroy';

export interface Request {
  root: PoolState;
  goal: Goal;
  /** The root's, when it was asked. Any reset from then on meets a request for one. */
  epoch: number;
}

/** A reset or destroy that is under way: see teardown.ts. It goes on to the requests that it finds. */
export interface Teardown extends Request {
  /** Its first root. */
  readonly origin: PoolState;
  /** If given, takes the destroyed pools in place of freeing them. */
  readonly keep: PoolState[] | undefined;
  cursor: PoolState | undefined;
  findings: Findings | undefined;
  /** What it is waiting for, if it is not running. It never rejects. */
  obstacle: Promise<void> | undefined;
  /** While it runs, the teardown whose handler began it. */
  outer: Teardown | undefined;
  /** Whether none of its handlers can have resumed from an await yet. */
  isFirstTurn: boolean;
}

export interface Findings {
  readonly errors: unknown[];
  overrun: unknown;
  /** Destroyed pools, whose memory has yet to go. */
  readonly closed: PoolState[];
  /** Ends that others have asked for. */
  readonly requests: Request[];
  /** In a pool's findings, its handler's promise until that has settled. It never rejects. */
  handler: Promise<void> | undefined;
}

/** Whether each allocation has to be noted, and so cannot take the fast path. */
export function isWatched({ log, ledger }: PoolState): boolean {
  return log !== undefined || ledger !== undefined;
}

export function setGap(pool: PoolState, gap: number): void {
  pool.gap = gap;
  pool.alignedGap = gap < 0 ? gap : gap & ~7;
}

export function checkLive(pool: PoolState): void {
  if (pool.epoch !== DESTROYED) return;
  throw new CyclepoolError(
    'ERR_POOL_DESTROYED',
    `Pool "${pool.name}" is destroyed. Use a pool that lives as long as you need it.`,
  );
}
