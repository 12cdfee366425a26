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
export type Envelope = { parcel: Parcel; transfer: TransferListItem[] };

/** `what` names the value in the ERR_NOT_CLONEABLE that this may throw. */
export function messageWith(value: unknown, what: string, rules: Rules): Message {
  const message = Message.take();
  try {
    encode(message, value, rules);
  } catch (cause) {
    throw notCloneable(what, cause);
  }
  return message;
}

/** What another thread would get. */
export function cloneValue(value: unknown, what: string, keepBuffers: boolean): unknown {
  return unpackValue(pack(messageWith(value, what, { heaps: [], keepBuffers }), true).parcel, []);
}

/** With `isLast`, the message's own buffers move, so it cannot be packed again. */
export function pack(message: Message, isLast: boolean): Envelope {
  const bytes = message.copyOfBytes();
  const { attachments } = message;
  const transfer = bytes.length > MAX_INLINE_BUFFER ? [bytes.buffer] : [];
  if (attachments === undefined) return { parcel: { bytes, attachments: [] }, transfer };
  const moved = isLast ? attachments.transfer : [];
  if (attachments.port === undefined && !attachments.hasHosts)
    return { parcel: { bytes, attachments: attachments.lists }, transfer: [...transfer, ...moved] };
  const port = attachments.port ?? attachments.postToPort(moved);
  attachments.port = undefined;
  return { parcel: { bytes, attachments: port }, transfer: [...transfer, port] };
}

export function packThrown(thrown: unknown): Envelope {
  const message = Message.take();
  encodeThrown(message, thrown, { heaps: [] });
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
