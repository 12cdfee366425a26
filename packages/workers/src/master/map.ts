import { invalidArgument } from '@cyclepool/core/internal';
import type { Reply } from '../protocol/messages.js';
import { Packer } from '../protocol/packer.js';
import type { Patch } from '../protocol/parcel.js';
import { Call } from './call.js';

const MAX_BATCH = 1024;
const MAX_BATCH_BYTES = 2 ** 20;
/** Batches grow or shrink towards this share of what a worker allows one. */
const TARGET_LOAD = 0.25;
/** Batches in flight or unread, for each worker. More than one keeps it busy behind a slow item. */
const WINDOW_PER_WORKER = 4;

export interface MapHost {
  /** Throws if the call is refused. */
  submit(call: Call): void;
  workers(): number;
}

/** A run of neighbouring inputs, on its way to becoming results. */
interface Segment {
  state: 'waiting' | 'running' | 'done';
  inputs: unknown[];
  /** Shared by the segments that were cut from one batch. Applying a spare patch does no harm. */
  patches: Patch[];
  results: unknown[];
  /** Thrown to the reader after `results`. */
  failure?: { thrown: unknown };
  call?: Call;
}

/** Reads inputs a little ahead, runs them in batches, and hands out the results in order. */
class Pipeline {
  readonly #host: MapHost;
  readonly #task: string;
  readonly #source: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #isAsync: boolean;
  readonly #segments: Segment[] = [];
  /** The batch that is being gathered. */
  #inputs: unknown[] = [];
  #packer = new Packer('share');
  #batchSize = 1;
  #sourceState: 'idle' | 'reading' | 'ended' = 'idle';
  /** Set when no more is to be read: after a failure, or at the end. */
  #halted = false;
  #sealTimer: NodeJS.Immediate | undefined;
  #wake: (() => void) | undefined;

  constructor(host: MapHost, task: string, inputs: Iterable<unknown> | AsyncIterable<unknown>) {
    this.#host = host;
    this.#task = task;
    this.#isAsync = Symbol.asyncIterator in Object(inputs);
    this.#source = this.#isAsync
      ? (inputs as AsyncIterable<unknown>)[Symbol.asyncIterator]()
      : (inputs as Iterable<unknown>)[Symbol.iterator]();
  }

  /** The next segment, once it is done; undefined at the end. */
  async next(signal: AbortSignal | undefined): Promise<Segment | undefined> {
    for (;;) {
      signal?.throwIfAborted();
      this.#advance();
      if (this.#segments[0]?.state === 'done') return this.#segments.shift();
      if (this.#segments.length === 0 && this.#sourceState === 'ended') return undefined;
      await this.#change();
    }
  }

  /** Aborts what is running, and starts no more. */
  halt(reason: unknown): void {
    this.#halted = true;
    clearImmediate(this.#sealTimer);
    for (const { call } of [...this.#segments]) call?.abort(reason);
    this.#wake?.();
  }

  /** Resolves when no worker can touch an input any more. */
  async close(): Promise<void> {
    this.halt(new DOMException('The loop over map() has ended.', 'AbortError'));
    while (this.#segments.some(({ state }) => state === 'running')) await this.#change();
    if (this.#sourceState === 'ended') return;
    const closing = Promise.resolve(this.#source.return?.());
    // A generator that is still waiting for its next value closes only after it, which may be never.
    if (this.#sourceState === 'reading') closing.catch(() => {});
    else await closing;
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #advance(): void {
    const window = this.#host.workers() * WINDOW_PER_WORKER;
    while (!this.#halted && this.#sourceState === 'idle' && this.#segments.length < window) this.#read();
    for (let i = 0; i < Math.min(window, this.#segments.length); i++) {
      const segment = this.#segments[i];
      if (segment.failure !== undefined) break;
      if (segment.state === 'waiting') this.#send(segment, i);
    }
  }

  #read(): void {
    try {
      const step = this.#source.next();
      if (this.#isAsync) void this.#readAsync(step as Promise<IteratorResult<unknown>>);
      else this.#take(step as IteratorResult<unknown>);
    } catch (thrown) {
      this.#sourceState = 'ended';
      this.#failAtEnd(thrown);
    }
  }

  async #readAsync(pending: Promise<IteratorResult<unknown>>): Promise<void> {
    this.#sourceState = 'reading';
    // A source that has to wait must not hold back the inputs that it has given.
    if (this.#inputs.length > 0) this.#sealTimer ??= setImmediate(() => this.#sealEarly());
    try {
      const step = await pending;
      this.#sourceState = step.done ? 'ended' : 'idle';
      if (!this.#halted) this.#take(step);
    } catch (thrown) {
      this.#sourceState = 'ended';
      this.#failAtEnd(thrown);
    }
    if (!this.#halted) this.#advance();
    if (this.#segments.length === 0 || this.#segments[0].state === 'done') this.#wake?.();
  }

  #take({ done, value }: IteratorResult<unknown>): void {
    if (done) this.#sourceState = 'ended';
    try {
      // Copied at once, since a source may change the object that it yielded.
      if (!done) this.#inputs.push(this.#packer.pack(value, 'An input of map()'));
    } catch (thrown) {
      this.#failAtEnd(thrown);
    }
    if (done || this.#inputs.length >= this.#batchSize || this.#packer.bytes >= MAX_BATCH_BYTES) this.#seal();
  }

  #seal(): void {
    if (this.#inputs.length === 0) return;
    this.#segments.push({
      state: 'waiting',
      inputs: this.#inputs,
      patches: this.#packer.patches,
      results: [],
    });
    this.#inputs = [];
    this.#packer = new Packer('share');
  }

  #sealEarly(): void {
    this.#sealTimer = undefined;
    this.#seal();
    this.#advance();
    this.#wake?.();
  }

  /** Has the reader get an error after the results of all inputs so far. */
  #failAtEnd(thrown: unknown): void {
    this.#seal();
    this.#segments.push({ state: 'done', inputs: [], patches: [], results: [], failure: { thrown } });
    this.#halted = true;
  }

  #send(segment: Segment, position: number): void {
    this.#split(segment, position, this.#batchSize);
    const settle = (results: unknown[], failure: Segment['failure']): void => {
      Object.assign(segment, { state: 'done', inputs: [], results, failure, call: undefined });
      if (failure !== undefined) this.#halted = true;
      this.#wake?.();
    };
    const onReply = ({ value, failure, load = 0 }: Reply): void => {
      const results = value as unknown[];
      const ideal = Math.floor((results.length * TARGET_LOAD) / Math.max(load, 1e-6));
      this.#batchSize = Math.max(1, Math.min(ideal, this.#batchSize * 2, MAX_BATCH));
      if (failure === undefined) this.#split(segment, this.#segments.indexOf(segment), results.length);
      settle(results, failure);
    };
    const input = { value: segment.inputs, patches: segment.patches };
    segment.call = new Call(this.#task, input, 'batch', onReply, (thrown) => settle([], { thrown }));
    segment.state = 'running';
    try {
      this.#host.submit(segment.call);
    } catch (thrown) {
      settle([], { thrown });
    }
  }

  /** Moves the inputs beyond the first `count` to a new segment behind this one. */
  #split(segment: Segment, position: number, count: number): void {
    if (segment.inputs.length <= count) return;
    const inputs = segment.inputs.splice(count);
    this.#segments.splice(position + 1, 0, {
      state: 'waiting',
      inputs,
      patches: segment.patches,
      results: [],
    });
  }
}

export function checkIterable(inputs: unknown): void {
  const object = Object(inputs);
  if (!(Symbol.iterator in object || Symbol.asyncIterator in object))
    throw invalidArgument('inputs', 'iterable', inputs);
}

export async function* mapInBatches(
  host: MapHost,
  task: string,
  inputs: Iterable<unknown> | AsyncIterable<unknown>,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown, void, undefined> {
  signal?.throwIfAborted();
  const pipeline = new Pipeline(host, task, inputs);
  const onAbort = (): void => pipeline.halt(signal?.reason);
  signal?.addEventListener('abort', onAbort);
  try {
    for (
      let segment = await pipeline.next(signal);
      segment !== undefined;
      segment = await pipeline.next(signal)
    ) {
      for (const result of segment.results) {
        signal?.throwIfAborted();
        yield result;
      }
      if (segment.failure !== undefined) throw segment.failure.thrown;
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await pipeline.close();
  }
}
