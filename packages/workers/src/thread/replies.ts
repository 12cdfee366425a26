import type { Message } from '../codec/message.js';
import type { Bell } from '../transport/bell.js';
import { REPLIES } from '../transport/layout.js';
import { RingWriter } from '../transport/ring.js';
import { notify } from './notify.js';

// How far a worker may run ahead of the master. Unchecked, a burst of borrows would fill its heap before the
// program had the chance to release the first.
const MAX_UNREAD_BYTES = 2 ** 20;
const MAX_UNREAD_PARCELS = 32;
const MAX_UNREAD_SHARE_OF_HEAP = 1 / 64;

/** A worker's replies, and how much they hold that the master has not seen. */
export class Replies {
  /** The sum of the replies' shares of the allowance, since the master had last read them all. */
  #unread = 0;
  readonly #ring: RingWriter;
  readonly #masterBell: Bell;
  readonly #maxLent: number;

  constructor(link: SharedArrayBuffer, masterBell: Bell, heapSize: number) {
    this.#ring = new RingWriter(link, REPLIES, masterBell, ({ parcel, transfer }) =>
      notify({ cyclepool: 'parcel', parcel }, transfer),
    );
    this.#masterBell = masterBell;
    this.#maxLent = heapSize * MAX_UNREAD_SHARE_OF_HEAP;
  }

  /** From here on it survives the thread's death. Returns its share of the allowance. */
  write(kind: number, ticket: number, argument: number, message: Message): number {
    const size = message.weight / MAX_UNREAD_BYTES;
    const share = this.#ring.write(kind, ticket, argument, message) ? size : size + 1 / MAX_UNREAD_PARCELS;
    this.#unread += share;
    return share;
  }

  send(kind: number, ticket: number, argument: number, message: Message): void {
    this.write(kind, ticket, argument, message);
    this.#masterBell.ring();
  }

  noteLent(bytes: number): void {
    this.#unread += bytes / this.#maxLent;
  }

  flush(): void {
    this.#ring.flush();
  }

  /** Whether the worker may claim another call. If not, the master will ring when that changes. */
  allowsMore(): boolean {
    if (this.#unread < 1) return !this.#ring.isFull;
    if (!this.#ring.isReadOrAsk()) return false;
    this.#unread = 0;
    return true;
  }
}
