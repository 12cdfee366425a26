// Records from one thread to one other, in order. A message that does not fit goes as a parcel, and its
// record keeps its place. Both ends count the parcels, and so know each by its index.

import type { Message } from '../codec/message.js';
import { type Envelope, type Parcel, pack, unpack } from '../codec/parcel.js';
import type { Bell } from './bell.js';
import * as at from './layout.js';
import { findRoom, Records, recordSize } from './records.js';

/** Past this offset an empty ring starts again at 0, so that small messages touch few pages. */
const WARM_BYTES = 256 * 1024;
/** A message is not let into the last of the room, which is kept for the records of parcels. */
const RESERVE = 2048;

export type PostParcel = (index: number, envelope: Envelope) => void;

export class RingWriter {
  readonly #records: Records;
  readonly #place: at.RingPlace;
  readonly #readerBell: Bell;
  readonly #post: PostParcel;
  /** Records that found the ring full, from `#waitingFrom` on. */
  #waiting: { kind: number; id: number; argument: number; envelope: Envelope | undefined }[] = [];
  #waitingFrom = 0;
  #parcels = 0;
  #written = 0;
  /** READ, as it was when last looked at. */
  #read = 0;
  /** Whether records wait for room. */
  isBackedUp = false;

  constructor(link: SharedArrayBuffer, place: at.RingPlace, readerBell: Bell, post: PostParcel) {
    this.#records = new Records(link);
    this.#place = place;
    this.#readerBell = readerBell;
    this.#post = post;
  }

  /**
   * Publishes a record, now or once there is room, without ringing. Returns whether the message went into the
   * ring itself. It takes the message over, unless that `isKept`.
   */
  write(kind: number, id: number, argument: number, message?: Message, isKept = false): boolean {
    const mayFit = !this.isBackedUp && message?.attachments === undefined;
    const fits = mayFit && this.#publish(kind, id, argument, message);
    if (!fits) {
      const envelope = message === undefined ? undefined : pack(message, !isKept);
      this.#waiting.push({
        kind: message === undefined ? kind : kind | at.IN_PARCEL,
        id,
        argument,
        envelope,
      });
      this.flush();
    }
    if (!isKept) message?.recycle();
    return fits;
  }

  /** Publishes the records that wait, as far as there is room. For the rest, the reader will wake this thread. */
  flush(): void {
    if (this.#waiting.length === 0) return;
    this.#publishWaiting();
    if (this.#waiting.length > 0) {
      this.#askToBeWoken();
      this.#publishWaiting();
    }
    const isBackedUp = this.#waiting.length > 0;
    if (!isBackedUp && !this.isBackedUp) return;
    this.isBackedUp = isBackedUp;
    this.#storeWritten();
    this.#readerBell.ring();
  }

  /** Whether the reader has read everything. If not, it will wake this thread when it reads on. */
  isReadOrAsk(): boolean {
    if (this.isBackedUp) return false;
    if (this.#isEmpty()) return true;
    this.#askToBeWoken();
    return this.#isEmpty();
  }

  /** Blocks the thread until the reader has read more. For after `isBackedUp`, or a refusal by `isReadOrAsk`. */
  waitForReader(): void {
    // The reader may have cleared the request on account of an earlier read.
    this.#askToBeWoken();
    Atomics.wait(this.#records.words, this.#place.words + at.READ, this.#read);
    this.flush();
  }

  #askToBeWoken(): void {
    Atomics.store(this.#records.words, this.#place.words + at.WAKE_WRITER, 1);
  }

  #isEmpty(): boolean {
    this.#read = Atomics.load(this.#records.words, this.#place.words + at.READ);
    return this.#read === this.#written;
  }

  #publishWaiting(): void {
    for (; this.#waitingFrom < this.#waiting.length; this.#waitingFrom++) {
      const { kind, id, argument, envelope } = this.#waiting[this.#waitingFrom];
      if (!this.#publish(kind, id, argument, undefined)) return;
      if (envelope !== undefined) this.#post(this.#parcels++, envelope);
    }
    this.#waiting = [];
    this.#waitingFrom = 0;
  }

  #publish(kind: number, id: number, argument: number, message: Message | undefined): boolean {
    const offset = this.#findRoom(
      message === undefined ? at.RECORD_HEADER : recordSize(message.length) + RESERVE,
    );
    if (offset < 0) return false;
    const { start } = this.#place;
    if (offset !== this.#written) this.#records.words[((start + this.#written) >> 2) + at.KIND] = at.WRAP;
    this.#written = offset + this.#records.store(start + offset, kind, id, argument, message);
    this.#storeWritten();
    return true;
  }

  #storeWritten(): void {
    const flag = this.isBackedUp ? at.BACKED_UP : 0;
    Atomics.store(this.#records.words, this.#place.words + at.WRITTEN, this.#written | flag);
  }

  #findRoom(size: number): number {
    const next = this.#written;
    if (next + size < (this.#read > next ? this.#read : WARM_BYTES)) return next;
    if (this.#isEmpty() && size < next) return 0;
    return findRoom(size, this.#read, next, at.RING_SIZE);
  }
}

/** After `next`, its fields are those of the record. */
export class RingReader extends Records {
  readonly #place: at.RingPlace;
  readonly #writerBell: Bell;
  /** Those that have arrived before their records were read, by index. */
  readonly parcels = new Map<number, Parcel>();
  /** As of the last `look`: whether the writer has records that are not in the ring yet. */
  isWriterBackedUp = false;
  #nextParcel = 0;
  #read = 0;
  /** WRITTEN, as it was when last looked at. */
  #written = 0;
  #released = 0;

  constructor(link: SharedArrayBuffer, place: at.RingPlace, writerBell: Bell) {
    super(link);
    this.#place = place;
    this.#writerBell = writerBell;
  }

  /** After `next` has failed: whether it stopped at a record whose parcel is still on its way. */
  get awaitsParcel(): boolean {
    return this.#read !== this.#written;
  }

  /** Whether anything is unread. `next` goes only as far as this has seen, so that it cannot chase the writer. */
  look(): boolean {
    const word = Atomics.load(this.words, this.#place.words + at.WRITTEN);
    this.#written = word & ~at.BACKED_UP;
    this.isWriterBackedUp = word !== this.#written;
    return this.#read !== this.#written;
  }

  next(): boolean {
    if (this.#read === this.#written) return false;
    const { start } = this.#place;
    const offset = this.words[((start + this.#read) >> 2) + at.KIND] === at.WRAP ? 0 : this.#read;
    const size = this.load(start + offset);
    if ((this.kind & at.IN_PARCEL) !== 0) {
      const parcel = this.parcels.get(this.#nextParcel);
      if (parcel === undefined) return false;
      this.parcels.delete(this.#nextParcel++);
      this.kind &= ~at.IN_PARCEL;
      this.reader = unpack(parcel);
    }
    this.#read = offset + size;
    return true;
  }

  /** Gives the writer back the room of the records that were read. */
  release(): void {
    if (this.#released === this.#read) return;
    const { words } = this.#place;
    this.#released = this.#read;
    this.unload();
    Atomics.store(this.words, words + at.READ, this.#read);
    if (Atomics.load(this.words, words + at.WAKE_WRITER) === 0) return;
    Atomics.store(this.words, words + at.WAKE_WRITER, 0);
    this.#writerBell.ring();
    Atomics.notify(this.words, words + at.READ);
  }
}
