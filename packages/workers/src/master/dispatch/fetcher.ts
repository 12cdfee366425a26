import { type Envelope, pack } from '../../codec/parcel.js';
import { BROADCAST } from '../../protocol/messages.js';
import { after, type Cancel } from '../../real-time.js';
import * as ms from '../../timing.js';
import type { Call } from './call.js';
import type { CallQueue } from './call-queue.js';

export interface Fetching {
  readonly claimer: number;
  /** Whether the worker will begin the calls that it has claimed. */
  readonly isWorking: boolean;
  readonly bell: { ring(): void };
  post(envelope: Envelope, isForCall: boolean, key: number): void;
}

/** Sends one worker the parcels of the calls that it has claimed, and takes those calls back if it is blocked. */
export class Fetcher {
  readonly #queue: CallQueue;
  readonly #link: Fetching;
  readonly #hasOthers: boolean;
  /** The number of the last call whose parcel went ahead. */
  #ahead: number | undefined;
  #cancelTimer: Cancel | undefined;

  constructor(queue: CallQueue, link: Fetching, hasOthers: boolean) {
    this.#queue = queue;
    this.#link = link;
    this.#hasOthers = hasOthers;
  }

  /** Ahead of the claim, if it can be sent again. So a free worker can begin the call while the master is blocked. */
  offer(call: Call): void {
    if (call.message === undefined || call.message.attachments?.hasMoved) return;
    this.#ahead = this.#queue.numberOf(call);
    this.#link.post(pack(call.message, false), true, this.#ahead);
  }

  answer(call: Call): void {
    const queue = this.#queue;
    const { message, ticket } = call;
    if (message === undefined) return;
    const number = queue.numberOf(call);
    const hasMoved = message.attachments?.hasMoved === true;
    if (this.#link.isWorking && number !== this.#ahead) {
      this.#link.post(pack(message, hasMoved), true, number);
      if (hasMoved) {
        // What has been moved to this worker cannot be given to another, so the call counts as begun.
        call.message = undefined;
        queue.releaseRecord(call);
        return;
      }
    }
    // A while later, the call has no more use for its message, or else another worker should have it.
    this.#cancelTimer?.();
    this.#cancelTimer = after(ms.FETCH * 2 ** Math.min(call.revocations, 10), () => {
      const sent = queue.find(ticket, number);
      if (sent !== undefined && queue.hasBegun(sent)) sent.message = undefined;
      // Whichever call it has claimed, since this timer may have replaced that call's.
      if (this.#hasOthers) this.revoke();
    });
  }

  /** Takes back the call whose parcel the worker waits for, if there is one. */
  revoke(): void {
    const { claimer, bell } = this.#link;
    for (const call of this.#queue.claimedBy(claimer))
      if (call.kind !== BROADCAST && this.#queue.revoke(call, claimer)) bell.ring();
  }

  close(): void {
    this.#cancelTimer?.();
  }
}
