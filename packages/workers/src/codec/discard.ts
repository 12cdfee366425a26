// A port or a stream that was moved has another end, which waits. If the value that holds it is given up, it is closed.

type Closable = Record<'close' | 'cancel' | 'abort', () => unknown> &
  Record<'readable' | 'writable', unknown>;

/** By the class's name, since to name a web stream's class would make Node load it. */
const CLOSERS = new Map<unknown, (item: Closable) => unknown>([
  ['MessagePort', (port) => port.close()],
  ['FileHandle', (file) => file.close()],
  ['ReadableStream', (stream) => stream.cancel()],
  ['WritableStream', (stream) => stream.abort()],
  ['TransformStream', ({ readable, writable }) => closeAll([readable, writable])],
]);
const closerOf = (item: unknown): ((item: Closable) => unknown) | undefined =>
  CLOSERS.get((item as object).constructor?.name);

export const isClosable = (item: unknown): boolean => closerOf(item) !== undefined;

/** By the decoded value that holds them. */
const moved = new WeakMap<object, unknown[]>();

/** Closes the ports and streams among these. A stream that is locked is in somebody's use, and stays. */
export function closeAll(items: readonly unknown[]): void {
  for (const item of items) Promise.resolve(closerOf(item)?.(item as Closable)).catch(() => {});
}

export function noteMoved(value: unknown, attachment: readonly unknown[]): void {
  if (attachment.some(isClosable)) moved.set(value as object, attachment.filter(isClosable));
}

/** For a decoded value that nobody will get. */
export function discard(value: unknown): void {
  const closables = moved.get(value as object);
  if (closables !== undefined) closeAll(closables);
}
