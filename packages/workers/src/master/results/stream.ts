import type { Call } from '../dispatch/call.js';
import { Failure, LoopLeft } from './failure.js';
import { Unbatched } from './iterator.js';
import { Parts } from './parts.js';

/** Makes the call and submits it, or fails it. */
export type OpenStream = (parts: Parts, settle: (outcome: unknown) => void) => Call;

/** The reader's end of a stream. Its call is made at the first read, so one that is never read holds no worker. */
export class Stream extends Unbatched {
  readonly #reader: Reader;

  constructor(open: OpenStream, signal: AbortSignal | undefined) {
    const reader = new Reader(open);
    super(reader.runs(signal), signal);
    this.#reader = reader;
  }

  /** Unlike a generator, it does not wait for a read that is under way: the task may have nothing more to say. */
  protected override onLeave(): void {
    this.#reader.leave();
  }
}

class Reader {
  readonly #open: OpenStream;
  #call: Call | undefined;
  #outcome: Failure | 'done' | undefined;
  #hasLeft = false;
  #wake = (): void => {};

  constructor(open: OpenStream) {
    this.#open = open;
  }

  leave(): void {
    this.#hasLeft = true;
    if (this.#outcome === undefined) this.#call?.abort(new LoopLeft('stream'));
  }

  async *runs(signal: AbortSignal | undefined): AsyncGenerator<unknown[]> {
    const parts = new Parts(() => this.#wake());
    this.#call = this.#open(parts, (outcome) => {
      this.#outcome = outcome instanceof Failure ? outcome : 'done';
      parts.pay = undefined;
      this.#wake();
    });
    try {
      while (!this.#hasLeft) {
        signal?.throwIfAborted();
        const run = parts.take();
        if (run !== undefined) yield run;
        else if (this.#outcome === undefined) await this.#change();
        else if (this.#outcome === 'done') return;
        else {
          // V8 names the caller only once that awaits this.
          await undefined;
          throw this.#outcome.forCaller();
        }
      }
    } finally {
      while (this.#outcome === undefined) await this.#change();
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
