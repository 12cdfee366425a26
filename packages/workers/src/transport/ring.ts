// Records from one thread to one other, in order. A message that does not fit goes as a parcel, and its
// record keeps its place.

import type { Message } from '../codec/message.js';
import { type Envelope, type Parcel, pack, unpack } from '../codec/parcel.js';
import type { Bell } from './bell.js';
import {
  IN_PARCEL,
  KIND,
  READ,
  RECORD_HEADER,
  RING_SIZE,
  type RingPlace,
  STALLED,
  WRAP,
  WRITTEN,
} from './layout.js';
import { findRoom, Records, recordSize } from './records.js';

/** Past this offset an empty ring starts again at 0, so that small messages touch few pages. */
const WARM_BYTES = 256 * 1024;
/** A message is not let into the last of the room, which is kept for the records of parcels. */
const RESERVE = 2048;

export class RingWriter {
  readonly #records: Records;
  readonly #place: RingPlace;
  readonly #readerBell: Bell;
  readonly #post: (envelope: Envelope) => void;
  /** Records that found the ring full, from `#waitingFrom` on. */
  #waiting: { kind: number; id: number; argument: number; envelope: Envelope | undefined }[] = [];
  #waitingFrom = 0;
  #written = 0;
  /** READ, as it was when last looked at. */
  #read = 0;
  #isStalled = false;

  constructor(
    link: SharedArrayBuffer,
    place: RingPlace,
    readerBell: Bell,
    post: (envelope: Envelope) => void,
  ) {
    this.#records = new Records(link);
    this.#place = place;
    this.#readerBell = readerBell;
    this.#post = post;
  }

  /** Whether records wait for room. */
  get isFull(): boolean {
    return this.#waiting.length > 0;
  }

  /**
   * Publishes a record, now or once there is room, without ringing. It takes over the message, and returns
   * whether that went into the ring itself.
   */
  write(kind: number, id: number, argument: number, message?: Message): boolean {
    const fits =
      !this.isFull && message?.attachments === undefined && this.#publish(kind, id, argument, message);
    if (!fits) {
      const envelope = message === undefined ? undefined : pack(message, true);
      this.#waiting.push({ kind: message === undefined ? kind : kind | IN_PARCEL, id, argument, envelope });
      this.flush();
    }
    message?.recycle();
    return fits;
  }

  send(kind: number, id: number, argument: number, message?: Message): void {
    this.write(kind, id, argument, message);
    this.#readerBell.ring();
  }

  /** Publishes the records that wait, as far as there is room. For the rest, the reader will ring. */
  flush(): void {
    if (!this.isFull) return;
    const wasStalled = this.#isStalled;
    for (; this.#waitingFrom < this.#waiting.length; this.#waitingFrom++) {
      const { kind, id, argument, envelope } = this.#waiting[this.#waitingFrom];
      if (
        !this.#publish(kind, id, argument, undefined) &&
        !(this.#stall(true) && this.#publish(kind, id, argument, undefined))
      ) {
        this.#readerBell.ring();
        return;
      }
      if (envelope !== undefined) this.#post(envelope);
    }
    this.#waiting = [];
    this.#waitingFrom = 0;
    this.#stall(false);
    if (wasStalled) this.#readerBell.ring();
  }

  /** Whether the reader has read everything. If not, it will ring once it has. */
  isReadOrAsk(): boolean {
    if (this.isFull) return false;
    const isRead = this.#isEmpty() || (this.#stall(true) && this.#isEmpty());
    if (isRead) this.#stall(false);
    return isRead;
  }

  /** Blocks the thread until the reader has read more. For after `isFull`, or a refusal by `isReadOrAsk`. */
  waitForReader(): void {
    Atomics.wait(this.#records.words, this.#place.words + READ, this.#read);
    this.flush();
  }

  #isEmpty(): boolean {
    this.#read = Atomics.load(this.#records.words, this.#place.words + READ);
    return this.#read === this.#written;
  }

  /** Returns whether that is a change, after which the ring must be looked at again. */
  #stall(isStalled: boolean): boolean {
    if (isStalled === this.#isStalled) return false;
    this.#isStalled = isStalled;
    Atomics.store(this.#records.words, this.#place.words + STALLED, Number(isStalled));
    return true;
  }

  #publish(kind: number, id: number, argument: number, message: Message | undefined): boolean {
    const size = message === undefined ? RECORD_HEADER : recordSize(message.length);
    const offset = this.#findRoom(message === undefined ? size : size + RESERVE);
    if (offset < 0) return false;
    const { words, start } = this.#place;
    if (offset !== this.#written) this.#records.words[((start + this.#written) >> 2) + KIND] = WRAP;
    this.#records.store(start + offset, kind, id, argument, message);
    this.#written = offset + size;
    Atomics.store(this.#records.words, words + WRITTEN, this.#written);
    return true;
  }

  #findRoom(size: number): number {
    const next = this.#written;
    if (next + size < (this.#read > next ? this.#read : WARM_BYTES)) return next;
    if (this.#isEmpty() && size < next) return 0;
    return findRoom(size, this.#read, next, RING_SIZE);
  }
}

/** After `next`, its fields are those of the record. */
export class RingReader extends Records {
  readonly #place: RingPlace;
  readonly #writerBell: Bell;
  /** Those that have arrived before their records were read, from `#parcelsFrom` on. */
  readonly #parcels: (Parcel | undefined)[] = [];
  #parcelsFrom = 0;
  #read = 0;
  /** WRITTEN, as it was when last looked at. */
  #written = 0;
  #released = 0;

  constructor(link: SharedArrayBuffer, place: RingPlace, writerBell: Bell) {
    super(link);
    this.#place = place;
    this.#writerBell = writerBell;
  }

  /** Whether the writer has records that are not in the ring yet. */
  get isWriterStalled(): boolean {
    return Atomics.load(this.words, this.#place.words + STALLED) === 1;
  }

  /** Whether `next` has stopped at a record whose parcel is still on its way. */
  get awaitsParcel(): boolean {
    return this.#read !== this.#written;
  }

  receive(parcel: Parcel): void {
    this.#parcels.push(parcel);
  }

  next(): boolean {
    const { words, start } = this.#place;
    if (this.#read === this.#written) this.#written = Atomics.load(this.words, words + WRITTEN);
    if (this.#read === this.#written) return false;
    const offset = this.words[((start + this.#read) >> 2) + KIND] === WRAP ? 0 : this.#read;
    const size = this.load(start + offset);
    if ((this.kind & IN_PARCEL) !== 0 && !this.#openParcel()) return false;
    this.#read = offset + size;
    return true;
  }

  /** Gives the writer back the room of the records that were read. */
  release(): void {
    if (this.#released === this.#read) return;
    this.#released = this.#read;
    this.unload();
    Atomics.store(this.words, this.#place.words + READ, this.#read);
    if (!this.isWriterStalled) return;
    this.#writerBell.ring();
    Atomics.notify(this.words, this.#place.words + READ);
  }

  #openParcel(): boolean {
    const parcels = this.#parcels;
    if (parcels.length === 0) return false;
    this.kind &= ~IN_PARCEL;
    this.reader = unpack(parcels[this.#parcelsFrom] as Parcel);
    parcels[this.#parcelsFrom++] = undefined;
    if (this.#parcelsFrom === parcels.length) parcels.length = this.#parcelsFrom = 0;
    return true;
  }
}
