import type { MessagePort } from 'node:worker_threads';
import { type Envelope, packThrown, withoutAttachments } from '../codec/parcel.js';
import type { Notice } from '../protocol/messages.js';

/** Sends a worker's notices. */
export class Notifier {
  readonly #port: MessagePort;

  constructor(port: MessagePort) {
    this.#port = port;
  }

  notify(notice: Notice, transfer?: Envelope['transfer']): void {
    this.#port.postMessage(notice, transfer);
  }

  postParcel(index: number, { parcel, transfer }: Envelope): void {
    try {
      this.notify({ cyclepool: 'parcel', parcel, index }, transfer);
    } catch (error) {
      this.notify({ cyclepool: 'parcel', parcel: withoutAttachments(parcel, error), index });
    }
  }

  /** Tells the master of a failure that no call will carry. */
  reportError(error: unknown, where: string | undefined): void {
    const { parcel, transfer } = packThrown(error);
    this.notify({ cyclepool: 'error', parcel, where }, transfer);
  }
}
