// A message in the form in which Node can post it. Nothing in it is deep.

import type { MessagePort, TransferListItem } from 'node:worker_threads';
import { messageOf } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import { decode } from './decode.js';
import { encode, encodeThrown } from './encode.js';
import { notCloneable } from './errors.js';
import { MAX_INLINE_BUFFER } from './format.js';
import { discardLists, Message, receiveLists } from './message.js';
import { Reader } from './reader.js';
import type { Rules } from './rules.js';

export interface Parcel {
  bytes: Uint8Array;
  /**
   * Host objects can fail to arrive, and Piscina and Comlink would then drop the parcel without a word.
   * So they wait in a port, where the failure is the reader's to catch. A string says why they could not be posted.
   */
  attachments: unknown[][] | MessagePort | string;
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
  return unpackValue(
    pack(messageWith(value, what, { policy: 'lend', heaps: [], keepBuffers }), true).parcel,
    [],
  );
}

const isHost = (item: unknown): boolean =>
  typeof item === 'object' && !ArrayBuffer.isView(item) && !util.types.isAnyArrayBuffer(item);

/** With `isLast`, the message's own buffers move, so it cannot be packed again. Otherwise copies of them do. */
export function pack(message: Message, isLast: boolean): Envelope {
  const bytes = message.copyOfBytes();
  const transfer = bytes.length > MAX_INLINE_BUFFER ? [bytes.buffer] : [];
  if (message.attachments === undefined) return { parcel: { bytes, attachments: [] }, transfer };
  const attachments = isLast ? message.attachments : message.attachments.copy();
  if (attachments.port === undefined && !attachments.lists.some((list) => list.some(isHost)))
    return {
      parcel: { bytes, attachments: attachments.lists },
      transfer: [...transfer, ...attachments.transfer],
    };
  const port = attachments.port ?? attachments.postToPort(attachments.transfer);
  attachments.port = undefined;
  return { parcel: { bytes, attachments: port }, transfer: [...transfer, port] };
}

/** What to post in place of a parcel that could not be posted. Its reader then fails with the reason, and does not wait. */
export function withoutAttachments(parcel: Parcel, reason: unknown): Parcel {
  discardParcel(parcel);
  return { bytes: parcel.bytes, attachments: messageOf(reason) };
}

export function discardParcel({ attachments }: Parcel): void {
  if (typeof attachments === 'object' && !Array.isArray(attachments)) discardLists(attachments);
}

export function packThrown(thrown: unknown): Envelope {
  const message = Message.take();
  encodeThrown(message, thrown, { heaps: [], keepBuffers: false });
  return pack(message, true);
}

export function unpack({ bytes, attachments }: Parcel): Reader {
  let next = 0;
  try {
    if (typeof attachments === 'string') throw new Error(attachments);
    const lists = Array.isArray(attachments) ? attachments : receiveLists(attachments);
    return new Reader(bytes.buffer, () => lists[next++]);
  } catch (error) {
    return new Reader(bytes.buffer, () => {
      throw error;
    });
  }
}

/** For a parcel of one value. */
export function unpackValue(parcel: Parcel, heaps: Rules['heaps']): unknown {
  return decode(unpack(parcel), heaps);
}
