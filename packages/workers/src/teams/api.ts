import type { TypedArray, TypedArrayType } from '@cyclepool/core/internal';

/**
 * The workers that run one `parallel` call, as one of them sees it. Any other call has a team of one. The
 * methods block, and all members must call them in the same order. What was written before one is visible after it.
 */
export interface Team {
  /** This member's number, from 0. */
  readonly rank: number;
  /** How many members there are. */
  readonly size: number;

  /**
   * Calls `body` for pieces that cover 0 up to `count` exactly once, each on whichever member is free, and returns
   * when all are done. `grain` is a piece's length.
   */
  for(count: number, body: (from: number, to: number) => void, options?: { grain?: number }): void;

  /** The same, and gives every member the pieces' numbers, combined in index order. The bits do not depend on `size`. */
  reduce(
    count: number,
    body: (from: number, to: number) => number,
    combine: (total: number, next: number) => number,
    initial: number,
    options?: { grain?: number },
  ): number;

  /** Returns when all members have called it. */
  barrier(): void;

  /** Gives every member a copy of each member's value, by rank. */
  gather<T>(value: T): T[];
}

/** What a piece of `collect` writes its values to. It ends with the piece. */
type Out<Value> = {
  push(value: Value): void;
  append(array: (TypedArray & ArrayLike<Value>) | readonly Value[]): void;
};

/** The team that a task gets. It may gain members, so build only a `Team` by hand. */
export interface TaskTeam extends Team {
  /** One array of zeros, the same for all members. It lives until the call has ended, or its lease is released. */
  array<T extends TypedArray>(type: TypedArrayType<T>, length: number): T;

  /** A loop whose `body` outputs any number of values. All members get one array with them all, in index order, which lives as long. */
  collect<T extends TypedArray>(
    count: number,
    type: TypedArrayType<T>,
    body: (from: number, to: number, out: Out<T[number]>) => void,
    options?: { grain?: number },
  ): T;

  /** Frees what `array` or `collect` gave, once all members have called it. */
  free(array: TypedArray): void;

  /** A loop whose `body` adds to `length` zeros. Each member gets a copy of the totals. The bits do not depend on `size`. */
  reduceArray(
    count: number,
    length: number,
    body: (from: number, to: number, sums: Float64Array) => void,
    options?: { grain?: number },
  ): Float64Array;

  /** A loop whose `body` returns its first matching index, or -1. Gives the lowest of all, or -1, and skips the pieces behind it. */
  find(count: number, body: (from: number, to: number) => number, options?: { grain?: number }): number;
}
