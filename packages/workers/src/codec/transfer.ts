// Values of which some parts are moved, and not copied.

import type { MessagePort } from 'node:worker_threads';
import { invalidArgument } from '@cyclepool/core/internal';
import { IS_NODE, threads, util } from '../builtins.js';
import { withoutContext } from '../context.js';
import { closeAll, isClosable } from './discard.js';
import { encode, type Particulars } from './encode.js';
import { Attachments, type Flexible, type Message } from './message.js';
import { maxInlineBuffer, type Rules } from './rules.js';

/** What Node can move is for Node to say, when it tries. This refuses only what nothing could. */
export function checkTransfer(what: string, objects: readonly object[]): void {
  if (!Array.isArray(objects)) throw invalidArgument(what, 'an array', objects);
  for (const object of objects) {
    if (ArrayBuffer.isView(object))
      throw invalidArgument(`Each of ${what}`, "a view's buffer, not the view", object);
    if (typeof object !== 'object' || object === null || util.types.isSharedArrayBuffer(object))
      throw invalidArgument(`Each of ${what}`, 'an ArrayBuffer, a MessagePort or a web stream', object);
  }
}

/** As `encode`, for a message's only value. Unless it throws, the objects of `transfer` have left this thread's use. */
export function encodeAndMove(
  message: Message,
  value: unknown,
  rules: Rules,
  transfer: readonly object[] | undefined,
  particulars?: Particulars,
): void {
  if (transfer === undefined) {
    encode(message, value, rules, particulars);
    return;
  }
  const { length } = message;
  const moved = new Set(transfer);
  const buffers = [...moved].filter((object) => util.types.isArrayBuffer(object)) as ArrayBuffer[];
  const bytes = buffers.reduce((sum, { byteLength }) => sum + byteLength, 0);
  // A copy of small buffers is quicker than a parcel, and nobody can tell once they are detached.
  const isCopied =
    buffers.length === moved.size &&
    bytes <= maxInlineBuffer(rules) &&
    !buffers.some((buffer) => (buffer as Flexible).resizable);
  encode(message, value, rules, { ...particulars, move: { objects: moved, isCopied } });
  try {
    if (isCopied) detach(buffers);
    else move(message, moved, bytes, buffers.length < moved.size);
  } catch (error) {
    message.clear().length = length;
    throw error;
  }
}

let closedPort: MessagePort | undefined;

/** Their memory is freed at once. A clone would keep it until a collection, and the next buffer would get cold pages. */
function detach(buffers: ArrayBuffer[]): void {
  // On Deno, a closed port detaches nothing.
  if (!IS_NODE) return void structuredClone(undefined, { transfer: buffers });
  if (closedPort === undefined) {
    closedPort = withoutContext(() => new threads.MessageChannel().port1);
    closedPort.close();
  }
  closedPort.postMessage(undefined, buffers);
}

function move(message: Message, moved: Set<object>, bytes: number, hasPorts: boolean): void {
  const attachments = message.attachments ?? new Attachments();
  const held = new Set(hasPorts ? attachments.lists.flat() : []);
  const strays = new Set([...moved].filter((object) => isClosable(object) && !held.has(object)));
  const all = [...attachments.transfer, ...moved].filter((object) => !strays.has(object)) as ArrayBuffer[];
  // A port costs far more than a clone. But each move of a stream adds a link to it, so that is moved only once.
  if (hasPorts) attachments.port = attachments.postToPort(all);
  else
    [attachments.lists, attachments.transfer] = structuredClone([attachments.lists, all] as const, {
      transfer: all,
    });
  // The value does not hold these, so nobody could ever get them.
  closeAll([...strays]);
  attachments.bytes += bytes;
  attachments.hasMoved = true;
  message.attachments = attachments;
}
