import { invalidArgument } from '@cyclepool/core/internal';
import { discard } from '../../codec/discard.js';
import type { Rules } from '../../codec/format.js';
import type { InContext } from '../../context.js';
import { BATCH } from '../../protocol/messages.js';
import { type Cancel, nextTurn } from '../../real-time.js';
import { unwatchSignal, watchSignal } from '../dispatch/abort-signal.js';
import { Call } from '../dispatch/call.js';
import { type OwnerTable, type Pins, unpinAll } from '../memory/owners.js';
import type { Meter } from '../metrics/meter.js';
import { Batch, Inputs } from './batch.js';
import { Failure } from './failure.js';
import type { Source } from './iterator.js';

const MAX_BATCH = 1024;
const MAX_BATCH_BYTES = 2 ** 20;
/** Batches grow or shrink towards this share of what a worker allows one. */
const TARGET_LOAD = 0.25;
/** Batches in flight or unread for each worker, beyond those that it can run at once. They keep it busy behind a slow item. */
const SPARE_BATCHES = 3;
/** A higher concurrency does not make it read further ahead. */
const MAX_CONCURRENT_BATCHES = 256;

export interface MapHost {
  /** That of the call of `map`, in which its inputs are read. */
  readonly inContext: InContext;
  readonly rules: Rules;
  readonly meter: Meter;
  readonly concurrency: number;
  readonly owners: OwnerTable;
  /** By index, for inputs that have yet to be read. */
  readonly pins: readonly Pins[];
  /** Throws if the call is refused. */
  submit(call: Call): void;
  workers(): number;
}

/** A batch, and where it stands. */
interface Segment {
  readonly batch: Batch;
  state: 'waiting' | 'running' | 'done';
  call?: Call;
}

/** The calls behind `map`. It reads inputs a little ahead, runs them in batches, and hands out the results in order. */
export class MapSource implements Source {
  readonly #host: MapHost;
  readonly #task: string;
  readonly #source: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #isAsync: boolean;
  readonly #signal: AbortSignal | undefined;
  readonly #wake: () => void;
  readonly #segments: Segment[] = [];
  /** The batch that is being gathered. */
  #inputs: Inputs;
  /** How many inputs it has read. */
  #count = 0;
  #batchSize = 1;
  #sourceState: 'idle' | 'reading' | 'ended' = 'idle';
  /** After a failure it reads no more, but still sends what came before. After an abort it does neither. */
  #state: 'open' | 'failing' | 'aborted' = 'open';
  /** That of the batch that was taken last. */
  #failure: Failure | undefined;
  #cancelSeal: Cancel | undefined;

  constructor(
    host: MapHost,
    task: string,
    inputs: Iterable<unknown> | AsyncIterable<unknown>,
    signal: AbortSignal | undefined,
    wake: () => void,
  ) {
    signal?.throwIfAborted();
    this.#host = host;
    this.#task = task;
    this.#signal = signal;
    this.#wake = wake;
    this.#inputs = new Inputs(host.rules, host.owners);
    this.#isAsync = Symbol.asyncIterator in Object(inputs);
    this.#source = host.inContext(() =>
      this.#isAsync
        ? (inputs as AsyncIterable<unknown>)[Symbol.asyncIterator]()
        : (inputs as Iterable<unknown>)[Symbol.iterator](),
    );
    if (signal !== undefined) watchSignal(signal, this);
  }

  get isRunning(): boolean {
    return this.#segments.some(({ state }) => state === 'running');
  }

  take(): unknown[] | Failure | 'end' | undefined {
    if (this.#failure !== undefined) return this.#failure;
    this.#advance();
    const first = this.#segments.at(0);
    if (first === undefined)
      return this.#sourceState === 'ended' && this.#state === 'open' ? 'end' : undefined;
    if (first.state !== 'done') return undefined;
    this.#segments.shift();
    first.batch.unpin();
    this.#failure = first.batch.failure;
    return first.batch.results;
  }

  abort(failure: Failure): void {
    this.#state = 'aborted';
    this.#cancelSeal?.();
    // Newest first, so that no worker goes on to a later one.
    for (const { call } of this.#segments.toReversed()) call?.abort(failure);
    this.#wake();
  }

  async close(): Promise<void> {
    if (this.#signal !== undefined) unwatchSignal(this.#signal, this);
    unpinAll(this.#inputs.pins);
    for (const { batch } of this.#segments.splice(0)) {
      batch.unpin();
      batch.results.forEach(discard);
    }
    if (this.#sourceState === 'ended') return;
    const closing = this.#host.inContext(() => this.#source.return?.());
    // A generator that is still waiting for its next value closes only after it, which may be never.
    await (this.#sourceState === 'reading' ? Promise.race([closing, new Promise(nextTurn)]) : closing);
  }

  #advance(): void {
    const window =
      this.#host.workers() * (Math.min(this.#host.concurrency, MAX_CONCURRENT_BATCHES) + SPARE_BATCHES);
    this.#host.inContext(() => {
      while (this.#state === 'open' && this.#sourceState === 'idle' && this.#segments.length < window)
        this.#read();
    });
    for (let i = 0; i < Math.min(window, this.#segments.length); i++) {
      const segment = this.#segments[i];
      if (this.#state === 'aborted' || segment.batch.failure !== undefined) break;
      if (segment.state === 'waiting') this.#send(segment, i);
    }
  }

  #read(): void {
    try {
      const step = this.#source.next();
      if (this.#isAsync) void this.#readAsync(step as Promise<IteratorResult<unknown>>);
      else this.#add(step as IteratorResult<unknown>);
    } catch (thrown) {
      this.#sourceState = 'ended';
      this.#failAtEnd(new Failure(thrown, 'untouched'));
    }
  }

  async #readAsync(pending: Promise<IteratorResult<unknown>>): Promise<void> {
    this.#sourceState = 'reading';
    // A source that has to wait must not hold back the inputs that it has given.
    if (this.#inputs.count > 0) this.#cancelSeal ??= nextTurn(() => this.#sealEarly());
    try {
      const step = await pending;
      this.#sourceState = step.done ? 'ended' : 'idle';
      if (this.#state === 'open') this.#add(step);
    } catch (thrown) {
      this.#sourceState = 'ended';
      this.#failAtEnd(new Failure(thrown, 'untouched'));
    }
    if (this.#state === 'open') this.#advance();
    if (this.#segments.length === 0 || this.#segments[0].state === 'done') this.#wake();
  }

  #add({ done, value }: IteratorResult<unknown>): void {
    if (done) this.#sourceState = 'ended';
    try {
      if (!done) this.#inputs.add(value);
      unpinAll(this.#host.pins[this.#count++]);
    } catch (error) {
      this.#failAtEnd(new Failure(error, 'shared'));
    }
    if (done || this.#inputs.count >= this.#batchSize || this.#inputs.weight >= MAX_BATCH_BYTES) this.#seal();
  }

  #seal(): void {
    if (this.#inputs.count === 0) return;
    this.#segments.push({ batch: new Batch(this.#inputs), state: 'waiting' });
    this.#inputs = new Inputs(this.#host.rules, this.#host.owners);
  }

  #sealEarly(): void {
    this.#cancelSeal = undefined;
    this.#seal();
    this.#advance();
    this.#wake();
  }

  /** Has the reader get an error after the results of all inputs so far. */
  #failAtEnd(failure: Failure): void {
    this.#seal();
    const batch = new Batch(this.#inputs);
    batch.failure = failure;
    this.#segments.push({ batch, state: 'done' });
    this.#stopReading();
  }

  #stopReading(): void {
    if (this.#state === 'open') this.#state = 'failing';
  }

  #send(segment: Segment, position: number): void {
    this.#split(position, this.#batchSize);
    segment.call = new Call(
      BATCH,
      this.#task,
      segment.batch,
      (outcome) => this.#settle(segment, outcome),
      this.#host.meter,
    );
    segment.state = 'running';
    try {
      this.#host.submit(segment.call);
    } catch (error) {
      this.#settle(segment, new Failure(error, 'shared'));
    }
  }

  /** A batch that did not fail gives its load. */
  #settle(segment: Segment, outcome: number | Failure): void {
    const { batch } = segment;
    if (outcome instanceof Failure) {
      batch.failure ??= outcome;
    } else if (batch.failure === undefined) {
      const ideal = Math.floor((batch.results.length * TARGET_LOAD) / Math.max(outcome, 1e-6));
      this.#batchSize = Math.max(1, Math.min(ideal, this.#batchSize * 2, MAX_BATCH));
      this.#split(this.#segments.indexOf(segment), batch.results.length);
    }
    segment.state = 'done';
    segment.call = undefined;
    if (batch.failure !== undefined) this.#stopReading();
    this.#wake();
  }

  /** Moves a segment's inputs beyond the first `count` to a new one behind it. */
  #split(position: number, count: number): void {
    const batch = this.#segments[position].batch.split(count);
    if (batch !== undefined) this.#segments.splice(position + 1, 0, { batch, state: 'waiting' });
  }
}

export function checkIterable(inputs: unknown): void {
  const object = Object(inputs);
  if (!(Symbol.iterator in object || Symbol.asyncIterator in object))
    throw invalidArgument('inputs', 'iterable', inputs);
}
