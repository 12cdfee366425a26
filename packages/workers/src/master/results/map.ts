import { invalidArgument } from '@cyclepool/core/internal';
import { discard } from '../../codec/discard.js';
import type { Passports } from '../../codec/passports.js';
import type { InContext } from '../../context.js';
import { BATCH } from '../../protocol/messages.js';
import { type Cancel, nextTurn } from '../../real-time.js';
import { unwatchSignal, watchSignal } from '../dispatch/abort-signal.js';
import { Call } from '../dispatch/call.js';
import type { Supervisor } from '../lifecycle/supervisor.js';
import { type Pins, unpinAll } from '../memory/owners.js';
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

/** One call of `map`. */
interface Request {
  readonly task: string;
  readonly inputs: Iterable<unknown> | AsyncIterable<unknown>;
  readonly signal: AbortSignal | undefined;
  /** That of the call, in which its inputs are read. */
  readonly inContext: InContext;
  /** By index, for inputs that have yet to be read. */
  readonly pins: readonly Pins[];
  readonly passports: Passports;
}

/** The calls behind `map`. It reads inputs a little ahead, runs them in batches, and hands out the results in order. */
export class MapSource implements Source {
  readonly #supervisor: Supervisor;
  readonly #request: Request;
  readonly #source: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #isAsync: boolean;
  readonly #wake: () => void;
  readonly #batches: Batch[] = [];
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

  constructor(supervisor: Supervisor, request: Request, wake: () => void) {
    const { inputs, signal, inContext } = request;
    signal?.throwIfAborted();
    this.#supervisor = supervisor;
    this.#request = request;
    this.#wake = wake;
    this.#inputs = new Inputs(supervisor.rules, supervisor.owners, request.passports);
    this.#isAsync = Symbol.asyncIterator in Object(inputs);
    this.#source = inContext(() =>
      this.#isAsync
        ? (inputs as AsyncIterable<unknown>)[Symbol.asyncIterator]()
        : (inputs as Iterable<unknown>)[Symbol.iterator](),
    );
    if (signal !== undefined) watchSignal(signal, this);
  }

  get isRunning(): boolean {
    return this.#batches.some(({ call }) => call !== undefined);
  }

  take(): unknown[] | Failure | 'end' | undefined {
    if (this.#failure !== undefined) return this.#failure;
    this.#advance();
    const first = this.#batches.at(0);
    if (first === undefined)
      return this.#sourceState === 'ended' && this.#state === 'open' ? 'end' : undefined;
    if (!first.isDone) return undefined;
    this.#batches.shift();
    first.unpin();
    this.#failure = first.failure;
    return first.results;
  }

  abort(failure: Failure): void {
    this.#state = 'aborted';
    this.#cancelSeal?.();
    // Newest first, so that no worker goes on to a later one.
    for (const { call } of this.#batches.toReversed()) call?.abort(failure);
    this.#wake();
  }

  async close(): Promise<void> {
    const { signal, inContext } = this.#request;
    if (signal !== undefined) unwatchSignal(signal, this);
    unpinAll(this.#inputs.pins);
    for (const batch of this.#batches.splice(0)) {
      batch.unpin();
      batch.results.forEach(discard);
    }
    if (this.#sourceState === 'ended') return;
    const closing = inContext(() => this.#source.return?.());
    // A generator that is still waiting for its next value closes only after it, which may be never.
    await (this.#sourceState === 'reading' ? Promise.race([closing, new Promise(nextTurn)]) : closing);
  }

  #advance(): void {
    const { plan, settings } = this.#supervisor;
    const window = plan.workers * (Math.min(settings.concurrency, MAX_CONCURRENT_BATCHES) + SPARE_BATCHES);
    this.#request.inContext(() => {
      while (this.#state === 'open' && this.#sourceState === 'idle' && this.#batches.length < window)
        this.#read();
    });
    for (let i = 0; i < Math.min(window, this.#batches.length); i++) {
      const batch = this.#batches[i];
      if (this.#state === 'aborted' || batch.failure !== undefined) break;
      if (batch.call === undefined && !batch.isDone) this.#send(batch, i);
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
    if (this.#batches.length === 0 || this.#batches[0].isDone) this.#wake();
  }

  #add({ done, value }: IteratorResult<unknown>): void {
    if (done) this.#sourceState = 'ended';
    try {
      if (!done) this.#inputs.add(value);
      unpinAll(this.#request.pins[this.#count++]);
    } catch (error) {
      this.#failAtEnd(new Failure(error, 'shared'));
    }
    if (done || this.#inputs.count >= this.#batchSize || this.#inputs.weight >= MAX_BATCH_BYTES) this.#seal();
  }

  #seal(): void {
    if (this.#inputs.count === 0) return;
    this.#batches.push(new Batch(this.#inputs));
    this.#inputs = new Inputs(this.#supervisor.rules, this.#supervisor.owners, this.#request.passports);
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
    this.#batches.push(Object.assign(new Batch(this.#inputs), { failure, isDone: true }));
    this.#stopReading();
  }

  #stopReading(): void {
    if (this.#state === 'open') this.#state = 'failing';
  }

  #send(batch: Batch, position: number): void {
    const settle = (outcome: number | Failure): void => this.#settle(batch, outcome);
    this.#split(position, this.#batchSize);
    batch.call = new Call(BATCH, this.#request.task, batch, settle, this.#supervisor.meter);
    try {
      this.#supervisor.group.submit(batch.call);
    } catch (error) {
      settle(new Failure(error, 'shared'));
    }
  }

  /** A batch that did not fail gives its load. */
  #settle(batch: Batch, outcome: number | Failure): void {
    if (outcome instanceof Failure) {
      batch.failure ??= outcome;
    } else if (batch.failure === undefined) {
      const ideal = Math.floor((batch.results.length * TARGET_LOAD) / Math.max(outcome, 1e-6));
      this.#batchSize = Math.max(1, Math.min(ideal, this.#batchSize * 2, MAX_BATCH));
      this.#split(this.#batches.indexOf(batch), batch.results.length);
    }
    batch.isDone = true;
    batch.call = undefined;
    if (batch.failure !== undefined) this.#stopReading();
    this.#wake();
  }

  /** Moves a batch's inputs beyond the first `count` to a new one behind it. */
  #split(position: number, count: number): void {
    const batch = this.#batches[position].split(count);
    if (batch !== undefined) this.#batches.splice(position + 1, 0, batch);
  }
}

export function checkIterable(inputs: unknown): void {
  const object = Object(inputs);
  if (!(Symbol.iterator in object || Symbol.asyncIterator in object))
    throw invalidArgument('inputs', 'iterable', inputs);
}
