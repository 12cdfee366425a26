import type { SharedView } from '../../codec/binaries.js';
import { discard } from '../../codec/discard.js';
import { encode } from '../../codec/encode.js';
import { notCloneable } from '../../codec/errors.js';
import { Attachments, Message } from '../../codec/message.js';
import type { Passports } from '../../codec/passports.js';
import type { Rules } from '../../codec/rules.js';
import type { Call } from '../dispatch/call.js';
import { type OwnerTable, type Pins, unpinAll } from '../memory/owners.js';
import { Failure } from './failure.js';

/** The inputs of a `map`, each encoded as it is read, since a source may change the object that it yielded. */
export class Inputs {
  readonly #rules: Rules;
  readonly #passports: Passports | undefined;
  readonly #message = Message.take();
  /** Where each input starts in the bytes and in the attachments, and where the last one ends. */
  readonly #starts: number[] = [0];
  readonly #attachmentStarts: number[] = [0];
  readonly #owners: OwnerTable;
  /** For the memory that they show. */
  readonly pins: Pins = [];

  constructor(rules: Rules, owners: OwnerTable, passports: Passports | undefined) {
    this.#rules = { ...rules, policy: 'map input' };
    this.#owners = owners;
    this.#passports = passports;
  }

  get count(): number {
    return this.#starts.length - 1;
  }

  get weight(): number {
    return this.#message.weight;
  }

  add(input: unknown): void {
    const message = this.#message;
    const views: SharedView[] | undefined = typeof input === 'object' ? [] : undefined;
    try {
      encode(message, input, this.#rules, { shared: views, passports: this.#passports });
    } catch (cause) {
      throw notCloneable('An input of map()', cause);
    }
    if (views !== undefined) this.#owners.pin(views, this.pins);
    this.#starts.push(message.length);
    this.#attachmentStarts.push(message.attachments?.lists.length ?? 0);
  }

  /** Nothing is transferred, since what a worker does not get to is sent again. */
  writeTo(message: Message, from: number, to: number): void {
    const { bytes, attachments } = this.#message;
    message.raw(bytes, this.#starts[from], this.#starts[to]);
    const lists = attachments?.lists.slice(this.#attachmentStarts[from], this.#attachmentStarts[to]) ?? [];
    if (lists.length > 0) message.attachments = Object.assign(new Attachments(), { lists });
  }
}

/** A run of neighbouring inputs, on its way to becoming results. */
export class Batch {
  readonly results: unknown[] = [];
  /** Thrown to the reader after `results`. */
  failure: Failure | undefined = undefined;
  /** While it runs. */
  call: Call | undefined = undefined;
  isDone = false;
  readonly #inputs: Inputs;
  readonly #from: number;
  #to: number;

  constructor(inputs: Inputs, from = 0, to = inputs.count) {
    this.#inputs = inputs;
    this.#from = from;
    this.#to = to;
  }

  writeTo(message: Message): void {
    this.#inputs.writeTo(message, this.#from, this.#to);
  }

  /** Takes the next result, or the Failure to read it. */
  add(outcome: unknown): void {
    if (outcome instanceof Failure) this.failure ??= outcome;
    else if (this.failure === undefined) this.results.push(outcome);
    else discard(outcome);
  }

  /** For when it and all batches before it are done. */
  unpin(): void {
    if (this.#to === this.#inputs.count) unpinAll(this.#inputs.pins);
  }

  /** Gives up the inputs beyond the first `count`, if there are any, to a new batch. */
  split(count: number): Batch | undefined {
    const [cut, to] = [this.#from + count, this.#to];
    if (cut >= to) return undefined;
    this.#to = cut;
    return new Batch(this.#inputs, cut, to);
  }
}
