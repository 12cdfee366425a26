// What an error keeps when it crosses threads, which is more than structured clone leaves it.

import { CyclepoolError } from '@cyclepool/core';
import { CursorSent, messageOf } from '@cyclepool/core/internal';
import { ownValue } from './kinds.js';
import type { Message } from './message.js';
import type { Reader } from './reader.js';

type ErrorClass = { readonly prototype: Error };
type Classes = Record<string, ErrorClass | undefined>;

/** Known by name, so also from another realm or another copy of this package. */
const NAMED: Classes = {
  CyclepoolError,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SuppressedError: (globalThis as unknown as Classes).SuppressedError,
  SyntaxError,
  TypeError,
  URIError,
};
/** Known only by `instanceof`, since programs give these names to classes of their own. */
const WEB_ASSEMBLY = ['CompileError', 'LinkError', 'RuntimeError'];
const webAssembly = (globalThis as { WebAssembly?: Classes }).WebAssembly ?? {};
/** Kept even where they are inherited. */
const STANDARD_FIELDS = ['name', 'message', 'stack', 'code', 'cause', 'errors'];

/** From Node 26 on, a subclass of DOMException whose fields are hidden. */
type QuotaError = DOMException & Record<'quota' | 'requested', number | null>;
type QuotaErrorClass = new (message: string, amounts: object) => QuotaError;
const quotaErrorClass = (): QuotaErrorClass | undefined =>
  (globalThis as { QuotaExceededError?: QuotaErrorClass }).QuotaExceededError;

function isQuotaError(error: DOMException): error is QuotaError {
  const type = quotaErrorClass();
  return type !== undefined && error instanceof type;
}

function isNamed(name: unknown): name is string {
  return typeof name === 'string' && Object.hasOwn(NAMED, name) && NAMED[name] !== undefined;
}

function classNameOf(error: Error): string {
  if (error instanceof DOMException) return isQuotaError(error) ? 'QuotaExceededError' : 'DOMException';
  for (let above = Object.getPrototypeOf(error); above !== null; above = Object.getPrototypeOf(above)) {
    const name = ownValue(above, 'name') as string;
    if (isNamed(name) || (WEB_ASSEMBLY.includes(name) && above === webAssembly[name]?.prototype)) return name;
  }
  try {
    return isNamed(error.name) ? error.name : 'Error';
  } catch {
    return 'Error';
  }
}

/** Writes what it takes to create the error, and returns the keys of the fields that it is to be given. */
export function writeErrorShell(message: Message, error: Error): string[] {
  const name = classNameOf(error);
  message.string(name);
  const own = Object.getOwnPropertyNames(error);
  if (!(error instanceof DOMException))
    return [...new Set([...own, ...STANDARD_FIELDS.filter((key) => key in error)])];
  message.string(String(error.message));
  if (isQuotaError(error))
    for (const amount of [error.quota, error.requested]) message.float64(amount ?? NaN);
  else message.string(String(error.name));
  return own;
}

function createError(name: string, reader: Reader): Error {
  if (name === 'DOMException') return new DOMException(reader.string(), reader.string());
  if (name !== 'QuotaExceededError') return new Error();
  const text = reader.string();
  // It refuses an amount that is undefined.
  const amounts = Object.entries({ quota: reader.float64(), requested: reader.float64() });
  const given = Object.fromEntries(amounts.filter(([, amount]) => !Number.isNaN(amount)));
  return new (quotaErrorClass() as QuotaErrorClass)(text, given);
}

export function readErrorShell(reader: Reader): Error {
  const name = reader.string();
  const error = createError(name, reader);
  // Deleting alone would keep the frames: see `dropFrames`.
  error.stack = '';
  delete error.stack;
  const type = isNamed(name) ? NAMED[name] : WEB_ASSEMBLY.includes(name) ? webAssembly[name] : undefined;
  return type === undefined ? error : Object.setPrototypeOf(error, type.prototype);
}

/**
 * Until its stack is first read, an error keeps the `this` of each frame alive. That may be a worker with all its
 * shared memory, and a program may keep its errors for good.
 */
export function dropFrames(error: unknown): void {
  try {
    for (const each of [error, (error as Error | undefined)?.cause]) void (each as Error | undefined)?.stack;
  } catch {
    // A cause may be anything that the program has thrown.
  }
}

export function orNotCloneable<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw notCloneable(what, cause);
  }
}

/** In place of Node's words, which name its own `transferList`, and of V8's for the Map in which objects are numbered. */
const EXPLANATIONS: [RegExp, string][] = [
  [
    /needs transfer/,
    'it holds a port, a stream or the like, which can only be moved. List that in the `transfer` option of run, borrow or stream, or in a task pass it to task.transfer().',
  ],
  [
    /^Map maximum size exceeded/,
    'it holds more than 16,777,216 objects. Send it in parts, or keep its numbers in typed arrays.',
  ],
];

/** `what` names the value. */
export function notCloneable(what: string, cause: unknown): CyclepoolError {
  if (cause instanceof CursorSent)
    return new CyclepoolError(cause.code, `${what} holds a cursor. ${cause.message}`);
  const reason = messageOf(cause).replace(/\.$/, '');
  const explanation =
    EXPLANATIONS.find(([words]) => words.test(reason))?.[1] ?? `${reason}. Pass plain data.`;
  return new CyclepoolError('ERR_NOT_CLONEABLE', `${what} cannot be cloned: ${explanation}`, { cause });
}
