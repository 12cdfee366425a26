import { CyclepoolError } from '@cyclepool/core';
import { PrivateMemory, type SharedView } from '../../codec/binaries.js';
import { notCloneable } from '../../codec/errors.js';
import { MAX_INLINE_INPUT, type Rules } from '../../codec/format.js';
import { Message } from '../../codec/message.js';
import { findSharedViews } from '../../codec/shared-views.js';
import { encodeAndMove } from '../../codec/transfer.js';
import { BATCH } from '../../protocol/messages.js';
import type { Batch } from '../results/batch.js';
import { Failure } from '../results/failure.js';
import type { Call } from './call.js';

/** Far beyond any real value. It stops a getter that nests for ever before the master's memory is gone. */
const MAX_INPUT_DEPTH = 100_000;
const NONE: readonly Call[] = [];

export interface InputHost {
  readonly rules: Rules;
  /** Whether an input may show memory that is freed unless it is pinned. */
  needsPins(): boolean;
  /** Keeps the leases that these views show intact, until the function that it returns is called. */
  pinViews(views: readonly SharedView[]): (() => void) | undefined;
}

/** Gives calls their messages. */
export class InputEncoder {
  readonly #host: InputHost;
  readonly #rules: Rules;
  readonly #teamRules: Rules;
  readonly #onFailure: () => void;

  constructor(host: InputHost, onFailure: () => void) {
    this.#host = host;
    this.#rules = { ...host.rules, maxDepth: MAX_INPUT_DEPTH, maxInlineBuffer: MAX_INLINE_INPUT };
    this.#teamRules = { ...this.#rules, isSharedOnly: true };
    this.#onFailure = onFailure;
  }

  /** For a call that has to wait for its message. The program may release a lease that its input shows. */
  pin(call: Call): void {
    const { kind, input } = call;
    if (kind === BATCH || typeof input !== 'object' || input === null || !this.#host.needsPins()) return;
    const views: SharedView[] = [];
    if (findSharedViews(input, views)) call.unpin = this.#host.pinViews(views);
    else this.encode(call);
  }

  /** For a call, and any others that have the same task and input. If the message cannot be made, they fail. */
  encode(first: Call, others: readonly Call[] = NONE): void {
    const { kind, task, input, extras } = first;
    const message = Message.take();
    const views: SharedView[] | undefined = typeof input === 'object' ? [] : undefined;
    const rules = extras?.team === undefined ? this.#rules : this.#teamRules;
    message.string(task);
    try {
      if (kind === BATCH) (input as Batch).writeTo(message);
      else encodeAndMove(message, input, rules, extras?.transfer, views);
    } catch (cause) {
      const failure = new Failure(refusal(task, cause), 'shared');
      for (const call of [first, ...others]) call.fail(failure);
      this.#onFailure();
    }
    let isUsed = this.#give(first, message, views);
    for (const call of others) isUsed = this.#give(call, message, views) || isUsed;
    if (!isUsed) message.recycle();
  }

  /** False if the call has settled, as a getter in its input may have made it. */
  #give(call: Call, message: Message, views: SharedView[] | undefined): boolean {
    if (call.isSettled) return false;
    const { unpin } = call;
    call.unpin = views !== undefined && views.length > 0 ? this.#host.pinViews(views) : undefined;
    unpin?.();
    call.message = message;
    return true;
  }
}

function refusal(task: string, cause: unknown): CyclepoolError {
  if (!(cause instanceof PrivateMemory)) return notCloneable(`The input of task "${task}"`, cause);
  return new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `The input of task "${task}" cannot be shared: ${cause.message} in private memory. Each member would get a copy, and its writes would be lost. Pass pool.from(array), with a pool from master.createPool().`,
  );
}
