import { CyclepoolError } from '@cyclepool/core';
import { PrivateMemory, type SharedView } from '../../codec/binaries.js';
import { notCloneable } from '../../codec/errors.js';
import { Message } from '../../codec/message.js';
import type { Passports } from '../../codec/passports.js';
import type { Rules } from '../../codec/rules.js';
import { findSharedViews } from '../../codec/shared-views.js';
import { encodeAndMove } from '../../codec/transfer.js';
import { BATCH } from '../../protocol/messages.js';
import type { OwnerTable, Pins } from '../memory/owners.js';
import type { Batch } from '../results/batch.js';
import { Failure } from '../results/failure.js';
import type { Call } from './call.js';

const NONE: readonly Call[] = [];

/** Gives calls their messages, and keeps the leases that their inputs show intact. */
export class InputEncoder {
  readonly owners: OwnerTable;
  readonly #rules: Rules;
  readonly #teamRules: Rules;

  constructor(rules: Rules, owners: OwnerTable) {
    this.owners = owners;
    this.#rules = { ...rules, policy: 'input' };
    this.#teamRules = { ...rules, policy: 'team input' };
  }

  /** For a call that has to wait for its message. What only an encoding can find is encoded now. */
  pin(call: Call): void {
    if (call.kind === BATCH || !this.owners.hasLoans) return;
    const views: SharedView[] = [];
    if (!findSharedViews(call.input, views)) this.encode(call);
    else if (views.length > 0) call.pins = this.owners.pin(views, call.pins);
  }

  /** For the inputs of a stream or a map, whose calls are made only as it is read. The pins are by index. */
  pinEach(inputs: Iterable<unknown>, passports: Passports): Pins[] {
    const pins: Pins[] = [];
    if (!this.owners.hasLoans) return pins;
    let index = 0;
    for (const input of inputs) {
      const views: SharedView[] = [];
      findSharedViews(input, views, passports);
      if (views.length > 0) pins[index] = this.owners.pin(views);
      index++;
    }
    return pins;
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
      else
        encodeAndMove(message, input, rules, extras?.transfer, {
          shared: views,
          passports: extras?.passports,
        });
    } catch (cause) {
      const failure = new Failure(refusal(task, cause), 'shared');
      for (const call of [first, ...others]) call.abort(failure);
    }
    let isUsed = this.#give(first, message, views);
    for (const call of others) isUsed = this.#give(call, message, views) || isUsed;
    if (!isUsed) message.recycle();
  }

  /** False if the call is aborted, which a getter in its input may have done too. */
  #give(call: Call, message: Message, views: SharedView[] | undefined): boolean {
    if (call.isSettled || call.abortion !== undefined) return false;
    if (views !== undefined && views.length > 0) call.pins = this.owners.pin(views, call.pins);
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
