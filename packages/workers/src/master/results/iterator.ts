// The iterator that `stream` and `map` return.

import { PRINT, summary, THREAD_BOUND } from '@cyclepool/core/internal';
import { discard } from '../../codec/discard.js';
import { type Pins, unpinAll } from '../memory/owners.js';
import { Failure, LoopLeft } from './failure.js';

type Step = IteratorResult<unknown>;

/** An iterator that is dropped lets go of the leases that its inputs show. */
const dropped = new FinalizationRegistry((pins: readonly Pins[]) => pins.forEach(unpinAll));

/** The calls behind an iterator. It calls its `wake` whenever `take` or `isRunning` may have changed. */
export interface Source {
  /** The next results, or how it has ended, or undefined while there is nothing yet. */
  take(): unknown[] | Failure | 'end' | undefined;
  abort(failure: Failure): void;
  /** Whether some call has not settled. */
  readonly isRunning: boolean;
  /** Lets go of all that it has, once it is aborted and no longer running. */
  close(): Promise<void>;
}

/**
 * Hands out one by one what comes in batches. It behaves as a generator that yields each would, but that would cost
 * more than a tiny task does. Its source is opened at the first read, so one that is never read holds no worker.
 */
export class ResultIterator implements AsyncIterableIterator<unknown> {
  readonly #method: 'stream' | 'map';
  readonly #task: string;
  readonly #batches: AsyncGenerator<unknown[]>;
  readonly #signal: AbortSignal | undefined;
  /** For what its inputs show, until its source has pinned that itself. */
  readonly #pins: readonly Pins[];
  #source: Source | undefined;
  #results: unknown[] = [];
  #index = 0;
  #hasLeft = false;
  #hasEnded = false;
  #wake: (() => void) | undefined;
  /** The end of the line of requests that had to wait. */
  #last: Promise<void> | undefined;

  static {
    // For what Node gives all async iterators, such as `await using`.
    const generator = Object.getPrototypeOf(async function* () {}).prototype;
    Object.setPrototypeOf(ResultIterator.prototype, Object.getPrototypeOf(generator));
  }

  constructor(
    method: 'stream' | 'map',
    task: string,
    open: (wake: () => void) => Source,
    signal: AbortSignal | undefined,
    pins: readonly Pins[],
  ) {
    this.#method = method;
    this.#task = task;
    this.#batches = this.#read(open);
    this.#signal = signal;
    this.#pins = pins;
    if (pins.length > 0) dropped.register(this, pins);
  }

  get [THREAD_BOUND](): string {
    return 'result of stream() or map()';
  }

  [PRINT](): object {
    const state = this.#hasEnded ? 'ended' : this.#source === undefined ? 'not begun' : 'open';
    return summary('ResultIterator', { method: this.#method, task: this.#task, state });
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

  async toArray(): Promise<unknown[]> {
    const results: unknown[] = [];
    try {
      for await (const result of this) results.push(result);
      return results;
    } catch (error) {
      results.forEach(discard);
      throw error;
    }
  }

  async *#read(open: (wake: () => void) => Source): AsyncGenerator<unknown[]> {
    let source: Source | undefined;
    let isFailing = false;
    try {
      source = this.#source = open(() => this.#wake?.());
      while (!this.#hasLeft) {
        this.#signal?.throwIfAborted();
        const next = source.take();
        if (next === 'end') return;
        if (next instanceof Failure) {
          // V8 names the caller only once that awaits this.
          await undefined;
          throw next.forCaller();
        }
        if (next !== undefined) yield next;
        // The source of a map may have fired the signal just now.
        else if (!this.#signal?.aborted) await this.#change();
      }
    } catch (error) {
      isFailing = true;
      throw error;
    } finally {
      this.#hasEnded = true;
      this.#pins.forEach(unpinAll);
      source?.abort(new LoopLeft(this.#method));
      while (source?.isRunning) await this.#change();
      // As in `for...of`, an error from closing the inputs does not replace the one that has ended the loop.
      await source?.close().catch((error) => isFailing || Promise.reject(error));
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #end(how: () => Promise<Step>): Promise<Step> {
    // Unlike a generator, a stream does not wait for a read that is under way: the task may have nothing more to say.
    if (this.#method === 'stream') {
      this.#hasLeft = true;
      this.#source?.abort(new LoopLeft('stream'));
    }
    return this.#inTurn(() => {
      this.#hasEnded = true;
      this.#hold([]);
      this.#pins.forEach(unpinAll);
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
    while (this.#index < this.#results.length) discard(this.#results[this.#index++]);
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
