type Step = IteratorResult<unknown>;

/**
 * Hands out what comes in batches one by one: the results of `map`, or the parts of a stream. It behaves as a
 * generator that yields each would, but that would cost more than a tiny task does.
 */
export class Unbatched implements AsyncIterableIterator<unknown> {
  readonly #batches: AsyncGenerator<unknown[]>;
  readonly #signal: AbortSignal | undefined;
  #results: unknown[] = [];
  #index = 0;
  /** The end of the line of requests that had to wait. */
  #last: Promise<void> | undefined;

  static {
    // For what Node gives all async iterators, such as `await using`.
    const generator = Object.getPrototypeOf(async function* () {}).prototype;
    Object.setPrototypeOf(Unbatched.prototype, Object.getPrototypeOf(generator));
  }

  /** Once the signal has fired, `batches` must throw. */
  constructor(batches: AsyncGenerator<unknown[]>, signal: AbortSignal | undefined) {
    this.#batches = batches;
    this.#signal = signal;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Step> {
    if (this.#last === undefined && this.#hasResult()) return Promise.resolve(this.#take());
    return this.#inTurn(async () => {
      while (!this.#hasResult()) {
        this.#hold([]);
        const step = await this.#batches.next();
        if (step.done) return step;
        this.#hold(step.value);
      }
      return this.#take();
    });
  }

  return(value?: unknown): Promise<Step> {
    return this.#end(() => this.#batches.return(value));
  }

  throw(error?: unknown): Promise<Step> {
    return this.#end(() => this.#batches.throw(error));
  }

  /** Called as soon as the reader leaves, while earlier reads may still wait. */
  protected onLeave(): void {}

  #end(how: () => Promise<Step>): Promise<Step> {
    this.onLeave();
    return this.#inTurn(() => {
      this.#hold([]);
      return how();
    });
  }

  #hasResult(): boolean {
    return this.#index < this.#results.length && !this.#signal?.aborted;
  }

  #take(): Step {
    return { value: this.#results[this.#index++], done: false };
  }

  #hold(results: unknown[]): void {
    this.#results = results;
    this.#index = 0;
  }

  async #inTurn(request: () => Promise<Step>): Promise<Step> {
    const before = this.#last;
    let pass = (): void => {};
    const turn = new Promise<void>((resolve) => {
      pass = resolve;
    });
    this.#last = turn;
    try {
      if (before !== undefined) await before;
      return await request();
    } finally {
      if (this.#last === turn) this.#last = undefined;
      pass();
    }
  }
}
