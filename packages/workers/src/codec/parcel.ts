// A message in the form in which Node can post it. Nothing in it is deep.

import type { MessagePort, TransferListItem } from 'node:worker_threads';
import { threads } from '../builtins.js';
import { decode } from './decode.js';
import { encode, encodeThrown } from './encode.js';
import { notCloneable } from './errors.js';
import { MAX_INLINE_BUFFER, type Rules } from './format.js';
import { Message } from './message.js';
import { Reader } from './reader.js';

export interface Parcel {
  bytes: Uint8Array;
  /**
   * Host objects can fail to arrive, and Piscina and Comlink would then drop the parcel without a word.
   * So they wait in a port, where the failure is the reader's to catch.
   */
  attachments: unknown[][] | MessagePort;
}

/** A parcel, and what must be transferred with it. */
export type Shipment = { parcel: Parcel; transfer: TransferListItem[] };

/** `what` names the value in the ERR_NOT_CLONEABLE that this may throw. */
export function messageWith(value: unknown, what: string, heaps: Rules['heaps']): Message {
  const message = Message.take();
  try {
    encode(message, value, { heaps });
  } catch (cause) {
    throw notCloneable(what, cause);
  }
  return message;
}

/** What another thread would get. */
export function cloneValue(value: unknown, what: string): unknown {
  return unpackValue(pack(messageWith(value, what, []), true).parcel, []);
}

/** With `isLast`, the message's own buffers move, so it cannot be packed again. */
export function pack(message: Message, isLast: boolean): Shipment {
  const bytes = message.copyOfBytes();
  const { lists = [], hasHosts = false, transfer: buffers = [] } = message.attachments ?? {};
  const moved = isLast ? buffers : [];
  const transfer = bytes.length > MAX_INLINE_BUFFER ? [bytes.buffer] : [];
  if (!hasHosts) return { parcel: { bytes, attachments: lists }, transfer: [...transfer, ...moved] };
  const { port1, port2 } = new threads.MessageChannel();
  port1.postMessage(lists, moved);
  port1.close();
  return { parcel: { bytes, attachments: port2 }, transfer: [...transfer, port2] };
}

export function packThrown(thrown: unknown): Shipment {
  const message = Message.take();
  encodeThrown(message, thrown, []);
  return pack(message, true);
}

export function unpack({ bytes, attachments }: Parcel): Reader {
  let next = 0;
  try {
    const lists = Array.isArray(attachments)
      ? attachments
      : threads.receiveMessageOnPort(attachments)?.message;
    return new Reader(bytes.buffer, () => lists[next++]);
  } catch (error) {
    return new Reader(bytes.buffer, () => {
      throw error;
    });
  } finally {
    if (!Array.isArray(attachments)) attachments.close();
  }
}

/** For a parcel of one value. */
export function unpackValue(parcel: Parcel, heaps: Rules['heaps']): unknown {
  return decode(unpack(parcel), heaps);
}
