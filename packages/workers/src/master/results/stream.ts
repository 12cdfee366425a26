import { discard } from '../../codec/discard.js';
import { STREAM_WINDOW } from '../../protocol/messages.js';
import type { Call, Receiver } from '../dispatch/call.js';
import type { KeepAlive } from '../lifecycle/keep-alive.js';
import { Failure } from './failure.js';
import type { Source } from './iterator.js';

/** Credit goes back in steps of this, so that the task can go on while the reader has more. */
const CREDIT_STEP = STREAM_WINDOW / 4;

/** The call behind `stream`, and its parts that have arrived and have not been read. */
export class StreamSource implements Source, Receiver {
  isAwaited = true;
  readonly #call: Call;
  readonly #keepAlive: KeepAlive;
  readonly #wake: () => void;
  /** Neighbouring parts, and what they cost their task. */
  readonly #batches: { readonly parts: unknown[]; cost: number }[] = [];
  /** The cost of the batches that were taken, and not yet paid for. */
  #owed = 0;
  /** Set at a part that cannot be read. None after it may reach the reader. */
  #isBroken = false;
  #outcome: Failure | 'end' | undefined;

  /** `submit` makes the call and submits it, or fails it. */
  constructor(
    submit: (receiver: Receiver, settle: (outcome: unknown) => void) => Call,
    wake: () => void,
    keepAlive: KeepAlive,
  ) {
    this.#wake = wake;
    this.#keepAlive = keepAlive;
    this.#call = submit(this, (outcome) => {
      this.#outcome = outcome instanceof Failure ? outcome : 'end';
      wake();
    });
  }

  get isRunning(): boolean {
    return this.#outcome === undefined;
  }

  receive(part: unknown, cost: number): void {
    if (part instanceof Failure) {
      this.#isBroken = true;
      this.#call.abort(part);
    }
    if (this.#isBroken || !this.isRunning) {
      discard(part);
      return;
    }
    let batch = this.#batches.at(-1);
    if (batch === undefined || batch.cost >= CREDIT_STEP) {
      batch = { parts: [], cost: 0 };
      this.#batches.push(batch);
      this.isAwaited = false;
      this.#wake();
    }
    batch.parts.push(part);
    batch.cost += cost;
  }

  /** The parts that were taken before count as read. */
  take(): unknown[] | Failure | 'end' | undefined {
    if (this.#owed >= CREDIT_STEP) {
      this.#call.holder?.addCredit?.(this.#call, this.#owed);
      this.#owed = 0;
    }
    const batch = this.#batches.shift();
    this.#owed += batch?.cost ?? 0;
    this.isAwaited = batch === undefined;
    this.#keepAlive.update();
    return batch?.parts ?? this.#outcome;
  }

  abort(failure: Failure): void {
    this.#call.abort(failure);
    this.#keepAlive.update();
  }

  async close(): Promise<void> {
    for (const { parts } of this.#batches.splice(0)) parts.forEach(discard);
  }
}
