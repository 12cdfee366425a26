import { CyclepoolError } from '../errors.js';

/** A pool's `limit`. Descendants without their own share it, so depth alone costs nothing. */
export class Budget {
  readonly #poolName: string;
  readonly #limit: number;
  readonly #outer: Budget | undefined;
  /** The end of its error's message. */
  readonly #explain: () => string;
  #held = 0;

  constructor(poolName: string, limit: number, outer: Budget | undefined, explain: () => string) {
    this.#explain = explain;
    this.#poolName = poolName;
    this.#limit = limit;
    this.#outer = outer;
  }

  /** Throws unless this limit, and each around it, has room for `size` more bytes. */
  require(size: number): void {
    for (let budget: Budget | undefined = this; budget !== undefined; budget = budget.#outer) {
      if (budget.#held + size <= budget.#limit) continue;
      throw new CyclepoolError(
        'ERR_OUT_OF_MEMORY',
        `Cannot take ${size} more bytes: pool "${budget.#poolName}" and its children hold ${budget.#held}, and its limit is ${budget.#limit}. Free memory, or raise the limit.${budget.#explain()}`,
      );
    }
  }

  /** Counts bytes taken from the heap or, if negative, given back. */
  add(size: number): void {
    for (let budget: Budget | undefined = this; budget !== undefined; budget = budget.#outer) {
      budget.#held += size;
    }
  }
}
