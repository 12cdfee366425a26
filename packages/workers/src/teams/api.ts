/**
 * The workers that run one `parallel` call, as one of them sees it. Any other call has a team of one. The four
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
