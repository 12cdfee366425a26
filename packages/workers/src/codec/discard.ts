// A port, a stream or a socket that was moved has another end, which waits. If the value that holds it is given up, it is closed.

import { requireBuiltin } from '@cyclepool/core/internal';
import { isPlatformPrototype } from './kinds.js';

type Closable = Record<'close' | 'cancel' | 'abort' | 'destroy', () => unknown> &
  Record<'readable' | 'writable', unknown>;
type Closer = (item: Closable) => unknown;

/** By the class's name, since to name a web stream's class would make Node load it. */
const CLOSERS = new Map<unknown, Closer>([
  ['MessagePort', (port) => port.close()],
  ['FileHandle', (file) => file.close()],
  ['ReadableStream', (stream) => stream.cancel()],
  ['WritableStream', (stream) => stream.abort()],
  ['TransformStream', ({ readable, writable }) => closeAll([readable, writable])],
]);
/** Only later Nodes can move these, and programs give the same names to classes of their own. */
const NET_CLOSERS = new Map<unknown, Closer>([
  ['Socket', (socket) => socket.destroy()],
  ['Server', (server) => server.close()],
  ['BoundSocket', (socket) => socket.close()],
]);

let movesNet: boolean | undefined;

/** A Node that can move a server refuses to copy one. */
function canMoveNet(): boolean {
  try {
    if (movesNet === undefined)
      structuredClone(new (requireBuiltin('node:net') as typeof import('node:net')).Server());
    movesNet ??= false;
  } catch {
    movesNet = true;
  }
  return movesNet;
}

function closerOf(item: unknown): Closer | undefined {
  const name = (item as object).constructor?.name;
  const isNet = NET_CLOSERS.has(name) && isPlatformPrototype(Object.getPrototypeOf(item)) && canMoveNet();
  return (isNet ? NET_CLOSERS : CLOSERS).get(name);
}

export const isClosable = (item: unknown): boolean => closerOf(item) !== undefined;

/** By the decoded value that holds them. */
const moved = new WeakMap<object, unknown[]>();

/** Closes what it can among these, and never throws. A stream that is locked is in somebody's use, and stays. */
export function closeAll(items: readonly unknown[]): void {
  for (const item of items)
    new Promise((resolve) => resolve(closerOf(item)?.(item as Closable))).catch(() => {});
}

export function noteMoved(value: unknown, attachment: readonly unknown[]): void {
  if (attachment.some(isClosable)) moved.set(value as object, attachment.filter(isClosable));
}

/** For a decoded value that nobody will get. */
export function discard(value: unknown): void {
  const closables = moved.get(value as object);
  if (closables !== undefined) closeAll(closables);
}
