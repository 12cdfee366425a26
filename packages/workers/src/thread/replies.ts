import type { Message } from '../codec/message.js';
import { MIN_PART_COST, PART, PROGRESS, type Setup, STREAM_WINDOW } from '../protocol/messages.js';
import type { Bell } from '../transport/bell.js';
import { REPLIES } from '../transport/layout.js';
import { RingWriter } from '../transport/ring.js';
import type { Notifier } from './notifier.js';

// How far a worker may run ahead of the master. Unchecked, a burst of borrows would fill its heap before the
// program had the chance to release the first.
const MAX_UNREAD_BYTES = 2 ** 20;
const MAX_UNREAD_PARCELS = 32;
const MAX_UNREAD_PROGRESS = 1024;
const MAX_UNREAD_SHARE_OF_HEAP = 1 / 64;

/** A worker's replies, and how much they hold that the master has not seen. */
export class Replies {
  /** The sum of the replies' shares of the allowance, since the master had last read them all. */
  #unread = 0;
  readonly #ring: RingWriter;
  readonly #masterBell: Bell;
  readonly #maxLent: number;
  readonly #mayBlock: boolean;

  constructor({ link, heap, hasThread }: Setup, masterBell: Bell, notifier: Notifier) {
    this.#ring = new RingWriter(link, REPLIES, masterBell, (index, envelope) =>
      notifier.postParcel(index, envelope),
    );
    this.#masterBell = masterBell;
    this.#maxLent = heap.size * MAX_UNREAD_SHARE_OF_HEAP;
    this.#mayBlock = hasThread;
  }

  /** Whether some wait for room in the ring. */
  get isBackedUp(): boolean {
    return this.#ring.isBackedUp;
  }

  /** Whether they held too much when it last looked at what the master has read. */
  get isAhead(): boolean {
    return this.#unread >= 1;
  }

  /** From here on it survives the thread's death. Returns its share of the allowance. */
  write(kind: number, ticket: number, argument: number, message: Message): number {
    const size = message.weight / MAX_UNREAD_BYTES;
    const share = this.#ring.write(kind, ticket, argument, message) ? size : size + 1 / MAX_UNREAD_PARCELS;
    this.#unread += share;
    return share;
  }

  send(kind: number, ticket: number, argument: number, message: Message | undefined): void {
    if (message === undefined) this.#ring.write(kind, ticket, argument);
    else this.write(kind, ticket, argument, message);
    this.#masterBell.ring();
  }

  /** For a reply with no message. */
  signal(kind: number, ticket: number): void {
    this.#publish(kind, ticket, 0, undefined);
  }

  /** A busy loop can be held back only by blocking it. */
  sendProgress(ticket: number, message: Message): void {
    while (this.#mayBlock && !this.allowsMore()) this.#ring.waitForReader();
    this.#unread += 1 / MAX_UNREAD_PROGRESS;
    this.#publish(PROGRESS, ticket, 0, message);
  }

  /** Returns the part's cost. */
  sendPart(ticket: number, message: Message): number {
    const cost = Math.min(Math.max(message.weight, MIN_PART_COST), STREAM_WINDOW);
    this.#publish(PART, ticket, cost, message);
    return cost;
  }

  /** It waits until all replies are in the ring, where the master gets them even if this thread blocks or dies. */
  #publish(kind: number, ticket: number, argument: number, message: Message | undefined): void {
    this.send(kind, ticket, argument, message);
    while (this.#mayBlock && this.#ring.isBackedUp) this.#ring.waitForReader();
  }

  noteLent(bytes: number): void {
    this.#unread += bytes / this.#maxLent;
  }

  flush(): void {
    this.#ring.flush();
  }

  /** Whether the master has read enough of them. If not, it will ring when that changes. */
  allowsMore(): boolean {
    if (!this.isAhead) return !this.#ring.isBackedUp;
    if (!this.#ring.isReadOrAsk()) return false;
    this.#unread = 0;
    return true;
  }
}
