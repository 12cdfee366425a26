// The queue that all workers of a generation accept calls from. Only the master writes its cells and records.

import type { Message } from '../codec/message.js';
import { Bell } from './bell.js';
import {
  ANY_HUNGRY,
  CELL_COUNT,
  CELL_RECORD,
  CELL_TICKET,
  CELLS,
  FIRST_NUMBER,
  HEAD,
  MASTER_BELL,
  QUEUE_SIZE,
  QUEUE_START,
  TAIL,
  WATCHED,
} from './layout.js';
import { findRoom, Records, recordSize } from './records.js';
import { openInQueue, Tickets } from './tickets.js';

function cellOf(number: number): number {
  return CELLS + 2 * (number & (CELL_COUNT - 1));
}

export class QueueWriter {
  readonly buffer: SharedArrayBuffer;
  readonly tickets: Tickets;
  readonly masterBell: Bell;
  readonly #records: Records;
  readonly #words: Int32Array;
  /** The number that the next call will get. */
  tail: number = FIRST_NUMBER;
  #next = 0;
  #isWatched = false;

  /** The buffer may have been an earlier generation's. */
  constructor(buffer: SharedArrayBuffer) {
    this.buffer = buffer;
    this.#records = new Records(buffer);
    this.#words = this.#records.words.fill(0, 0, CELLS);
    this.tickets = new Tickets(this.#words);
    this.masterBell = new Bell(this.#words, MASTER_BELL);
    this.#words[HEAD] = this.#words[TAIL] = this.tail;
  }

  /** False if there is no room. `oldest` is the first call whose input is unread, or `tail` if there is none. */
  push(kind: number, ticket: number, message: Message | undefined, oldest: number): boolean {
    const words = this.#words;
    const { tail } = this;
    if (((tail - oldest) | 0) === CELL_COUNT || message?.attachments !== undefined) return false;
    const size = recordSize(message?.length ?? 0);
    const offset =
      oldest === tail
        ? findRoom(size, 0, 0, QUEUE_SIZE)
        : findRoom(size, words[cellOf(oldest) + CELL_RECORD], this.#next, QUEUE_SIZE);
    if (offset < 0) return false;

    this.#records.store(QUEUE_START + offset, kind, ticket, 0, message);
    this.#next = offset + size;
    words[cellOf(tail) + CELL_TICKET] = ticket;
    words[cellOf(tail) + CELL_RECORD] = offset;
    this.tickets.open(ticket, openInQueue(tail));
    this.tail = (tail + 1) | 0;
    Atomics.store(words, TAIL, this.tail);
    return true;
  }

  /** Spares the workers a walk over withdrawn calls. None before `number` may be open. */
  skipTo(number: number): void {
    const head = Atomics.load(this.#words, HEAD);
    if (((number - head) | 0) > 0) Atomics.compareExchange(this.#words, HEAD, head, number);
  }

  /** Whether some worker may be hungry. If so, the caller must ring one, and call `noteHunger` if it found one. */
  takeHunger(): boolean {
    return Atomics.load(this.#words, ANY_HUNGRY) === 1 && Atomics.exchange(this.#words, ANY_HUNGRY, 0) === 1;
  }

  noteHunger(): void {
    Atomics.store(this.#words, ANY_HUNGRY, 1);
  }

  /** Whether the bell is to ring for each call that begins. True if that is new, and one may have been missed. */
  watch(isWatched: boolean): boolean {
    if (isWatched === this.#isWatched) return false;
    this.#isWatched = isWatched;
    Atomics.store(this.#words, WATCHED, Number(isWatched));
    return isWatched;
  }
}

/** After a claim, its fields are those of the call's record. */
export class QueueReader extends Records {
  readonly tickets: Tickets = new Tickets(this.words);
  readonly masterBell: Bell = new Bell(this.words, MASTER_BELL);

  get tail(): number {
    return Atomics.load(this.words, TAIL);
  }

  /** Whether any call before `tail` may be open. */
  holdsCalls(tail: number): boolean {
    return ((tail - Atomics.load(this.words, HEAD)) | 0) > 0;
  }

  /** Claims the first open call before `tail`, if there is one. */
  claim(slot: number, tail: number): boolean {
    const { words } = this;
    for (let head = Atomics.load(words, HEAD); ((tail - head) | 0) > 0; head = Atomics.load(words, HEAD)) {
      // Until the claim the cell may be reused, but then no ticket is open for this number.
      const isMine = this.tickets.claim(words[cellOf(head) + CELL_TICKET], openInQueue(head), slot);
      Atomics.compareExchange(words, HEAD, head, (head + 1) | 0);
      if (!isMine) continue;
      this.load(QUEUE_START + words[cellOf(head) + CELL_RECORD]);
      return true;
    }
    return false;
  }

  /** Records that the input is read, and the task about to run. */
  begin(ticket: number): void {
    this.tickets.begin(ticket);
    if (Atomics.load(this.words, WATCHED) === 1) this.masterBell.ring();
  }

  noteHunger(): void {
    if (Atomics.load(this.words, ANY_HUNGRY) === 0) Atomics.store(this.words, ANY_HUNGRY, 1);
  }
}
