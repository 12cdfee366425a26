// The queue that all workers of a generation accept calls from. A record's ID is the call's ticket, and its
// ARGUMENT is the id of the worker that is preferred for it, or 0.

import { Message } from '../codec/message.js';
import { Bell } from './bell.js';
import * as at from './layout.js';
import { findRoom, Records, recordSize } from './records.js';
import { openInQueue, Tickets } from './tickets.js';

export class QueueWriter {
  readonly tickets: Tickets;
  readonly masterBell: Bell;
  readonly #records: Records;
  readonly #words: Int32Array;
  /** The number that the next call will get. */
  tail: number = at.FIRST_NUMBER;
  #next = 0;
  #isWatched = false;

  /** The buffer may have been an earlier generation's. */
  constructor(buffer: SharedArrayBuffer) {
    this.#records = new Records(buffer);
    this.#words = this.#records.words.fill(0, 0, at.CELLS);
    this.tickets = new Tickets(this.#words);
    this.masterBell = new Bell(this.#words, at.MASTER_BELL);
    this.#words[at.HEAD] = this.#words[at.TAIL] = this.#words[at.UNPREFERRED] = this.tail;
    this.#words[at.AWAITED] = this.tail - 1;
  }

  /** How many calls may be unclaimed. */
  get length(): number {
    return (this.tail - Atomics.load(this.#words, at.HEAD)) | 0;
  }

  /** Where a message of this length fits, or -1. `oldest` is the first call whose record is needed, or `tail`. */
  findRoom(length: number, oldest: number): number {
    const used = (this.tail - oldest) | 0;
    if (used === at.CELL_COUNT) return -1;
    return used === 0
      ? findRoom(recordSize(length), 0, 0, at.QUEUE_SIZE)
      : findRoom(recordSize(length), this.#words[at.CELLS + at.cellOf(oldest)], this.#next, at.QUEUE_SIZE);
  }

  push(offset: number, kind: number, ticket: number, preferred: number, message: Message | undefined): void {
    const { tail } = this;
    this.#next = offset + this.#records.store(at.QUEUE_START + offset, kind, ticket, preferred, message);
    this.#words[at.CELLS + at.cellOf(tail)] = offset;
    this.tickets.open(ticket, openInQueue(tail));
    this.tail = (tail + 1) | 0;
    Atomics.store(this.#words, at.TAIL, this.tail);
  }

  /** A copy of the message in a call's record. */
  messageOf(number: number): Message {
    this.#records.load(at.QUEUE_START + this.#words[at.CELLS + at.cellOf(number)]);
    const { reader } = this.#records;
    const message = Message.take();
    message.raw(reader.bytes, reader.at, reader.end);
    return message;
  }

  /** Spares the workers a walk over withdrawn calls. None before `number` may be open. */
  skipTo(number: number): void {
    const head = Atomics.load(this.#words, at.HEAD);
    if (((number - head) | 0) > 0) Atomics.compareExchange(this.#words, at.HEAD, head, number);
  }

  /** Whether the bell is to ring for each call that begins. True if that is new, and one may have been missed. */
  watch(isWatched: boolean): boolean {
    if (isWatched === this.#isWatched) return false;
    this.#isWatched = isWatched;
    Atomics.store(this.#words, at.WATCHED, Number(isWatched));
    return isWatched;
  }
}

/** After `peek`, its fields are those of a call's record. They can be trusted once `claim` has succeeded. */
export class QueueReader extends Records {
  readonly tickets: Tickets = new Tickets(this.words);
  readonly masterBell: Bell = new Bell(this.words, at.MASTER_BELL);
  number = 0;
  #tail = 0;

  get head(): number {
    return Atomics.load(this.words, at.HEAD);
  }

  get tail(): number {
    this.#tail = Atomics.load(this.words, at.TAIL);
    return this.#tail;
  }

  /** The tail, or an earlier one that may have calls before it. The master keeps writing that word, so reading it is slow. */
  get knownTail(): number {
    return ((this.#tail - this.number) | 0) > 1 ? this.#tail : this.tail;
  }

  /** Loads the first call before `tail` that may be open, if there is one. If it has a preference, it was open. */
  peek(tail: number): boolean {
    // A plain read is quicker. If it is stale, the claim fails.
    for (this.number = this.words[at.HEAD]; ((tail - this.number) | 0) > 0; this.number = this.head) {
      // The record may be overwritten, but not if the claim succeeds: the master reuses it only after that.
      this.load(at.QUEUE_START + this.words[at.CELLS + at.cellOf(this.number)]);
      this.id &= at.TICKET_COUNT - 1;
      if (this.argument === 0 || this.tickets.isOpen(this.id, openInQueue(this.number))) return true;
      this.#pass();
    }
    return false;
  }

  /** For a call that names a worker: whether that still holds. */
  get hasPreference(): boolean {
    return (Atomics.load(this.words, at.UNPREFERRED) - this.number - 1) >>> 0 >= at.CELL_COUNT;
  }

  /** For when a preferred worker is late. Whoever takes its call may be preferred for the next, and so on. */
  dropPreferences(): void {
    Atomics.store(this.words, at.UNPREFERRED, this.tail);
  }

  claim(worker: number): boolean {
    const isMine = this.tickets.claim(this.id, openInQueue(this.number), worker);
    this.#pass();
    // Others may be holding back for it.
    if (isMine && this.argument !== 0) this.tickets.notify(this.id);
    return isMine;
  }

  /** Records that the input is read, and the task about to run. False if it must not. */
  begin(ticket: number): boolean {
    const mayRun = this.tickets.begin(ticket);
    if (Atomics.load(this.words, at.WATCHED) === 1) this.masterBell.ring();
    return mayRun;
  }

  get lastAwaited(): number {
    return this.words[at.AWAITED];
  }

  /** For the call that it has just begun. */
  noteAwaited(): void {
    this.words[at.AWAITED] = this.number;
  }

  #pass(): void {
    Atomics.compareExchange(this.words, at.HEAD, this.number, (this.number + 1) | 0);
  }
}
