import { CyclepoolError, show } from './errors.js';
import { isFromObjectPrototype } from './properties.js';

export function invalidArgument(what: string, expected: string, value: unknown): CyclepoolError {
  return new CyclepoolError('ERR_INVALID_ARGUMENT', `${what} must be ${expected}, but is ${show(value)}.`);
}

/** There is no upper bound here: a size that no heap could hold is for the allocator to refuse. */
export function checkSize(what: string, value: number): void {
  if (!Number.isInteger(value) || value < 0) throw invalidArgument(what, 'a whole number, 0 or more', value);
}

export function checkInteger(what: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw invalidArgument(what, `a whole number from ${min} to ${max}`, value);
  }
}

export function checkAlignment(value: number): void {
  if (!Number.isInteger(value) || value < 1 || value > 2 ** 30 || (value & (value - 1)) !== 0) {
    throw invalidArgument('alignment', 'a power of two, at most 2^30', value);
  }
}

export function checkType(what: string, value: unknown, type: 'string' | 'boolean' | 'function'): void {
  if (typeof value !== type) throw invalidArgument(what, `a ${type}`, value);
}

/** Refuses unknown keys, because a misspelt `limit` or `timeout` would otherwise go unnoticed. */
export function checkKeys(
  what: string,
  options: unknown,
  known: readonly string[],
): asserts options is object {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument(what, 'an object', options);
  }
  for (const key in options) {
    if (!known.includes(key) && !isFromObjectPrototype(options, key))
      throw invalidArgument(`Each key of ${what}`, `one of ${known.join(', ')}`, key);
  }
}

/**
 * Checks the keys, and returns the options without any that a program has put on Object.prototype. `read` has the keys
 * that the caller will read.
 */
export function readOptions<T>(
  what: string,
  options: T,
  known: readonly string[],
  read: readonly string[] = known,
): T {
  checkKeys(what, options, known);
  if (!read.some(isOnObjectPrototype)) return options;
  const given = Object.create(null);
  for (const key of known) if (!isFromObjectPrototype(options, key)) given[key] = options[key as keyof T];
  return given;
}

function isOnObjectPrototype(key: string): boolean {
  return key in Object.prototype;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}
