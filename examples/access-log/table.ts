import { Interner, type InternerKeys, type Pool, PoolArray } from 'cyclepool';

/** A table as plain views, which cross threads without a copy. */
export interface TableViews {
  paths: InternerKeys;
  /** Two numbers for each path: requests, then bytes. */
  totals: Float64Array;
  /** Requests by status code. */
  statuses: Float64Array;
}

/** Counts by path and by status, with no JavaScript object for any of them. */
export class Table {
  readonly statuses: Float64Array;
  readonly #paths: Interner;
  readonly #totals: PoolArray<Float64Array>;

  constructor(pool: Pool) {
    this.statuses = pool.array(Float64Array, 1000);
    this.#paths = new Interner(pool);
    this.#totals = new PoolArray(pool, Float64Array);
  }

  /** Counts for the path from `start` to `end` of `text`. */
  add(text: Uint8Array, start: number, end: number, requests: number, bytes: number): void {
    const totals = this.#totals;
    const row = this.#paths.intern(text, start, end) * 2;
    if (row === totals.length) {
      totals.push(requests);
      totals.push(bytes);
    } else {
      totals.set(row, totals.get(row) + requests);
      totals.set(row + 1, totals.get(row + 1) + bytes);
    }
  }

  merge({ paths: { bytes, offsets }, totals, statuses }: TableViews): void {
    for (let id = 0; id < offsets.length - 1; id++) {
      this.add(bytes, offsets[id], offsets[id + 1], totals[id * 2], totals[id * 2 + 1]);
    }
    for (const [status, requests] of statuses.entries()) this.statuses[status] += requests;
  }

  views(): TableViews {
    return { paths: this.#paths.keys(), totals: this.#totals.view(), statuses: this.statuses };
  }
}
