import { Attachments, type Message } from './message.js';

/** The attachment of the value that is being written. The message gets it only once the value is whole. */
export class Attachment {
  readonly items: unknown[] = [];
  readonly #transfer: ArrayBuffer[] = [];
  #hasHosts = false;

  /** Returns its index. */
  add(item: unknown): number {
    return this.items.push(item) - 1;
  }

  addHost(host: object): number {
    this.#hasHosts = true;
    return this.add(host);
  }

  /** For a buffer that nothing else refers to. */
  addCopy(buffer: ArrayBuffer): number {
    this.#transfer.push(buffer);
    return this.add(buffer);
  }

  addTo(message: Message): void {
    message.attachments ??= new Attachments();
    const { attachments } = message;
    attachments.lists.push(this.items);
    attachments.hasHosts ||= this.#hasHosts;
    for (const item of this.items) if (typeof item === 'string') attachments.bytes += item.length;
    for (const buffer of this.#transfer) {
      attachments.transfer.push(buffer);
      attachments.bytes += buffer.byteLength;
    }
  }
}
