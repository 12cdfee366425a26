// The receiving half of packer.ts.
//
// Structured clone recurses, so deep values overflow it, and it strips errors. A Packer therefore
// sends an empty shell in the place of each error and each deep container, and its contents as a
// patch. Clone keeps identity within a message, so the patch's target is that shell on arrival.
// Patches go last in a message, where all they mention has been cloned already or is shallow.

import { CyclepoolError } from '@cyclepool/core';

export interface Patch {
  target: object;
  contents: object;
  /** For an error: its nearest known class, and its fields that are not enumerable. */
  error?: { type: ErrorType; hidden: object };
}

export interface Parcel {
  value: unknown;
  patches: Patch[];
}

/** The most specific come first. */
export const ERROR_TYPES = {
  CyclepoolError,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  Error,
};
export type ErrorType = keyof typeof ERROR_TYPES;

/** Unlike assignment, safe for the key `__proto__`. */
export function defineField(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

export function applyPatches(patches: readonly Patch[]): void {
  for (const { target, contents, error } of patches) {
    if (target instanceof Map) for (const [key, value] of contents as typeof target) target.set(key, value);
    else if (target instanceof Set) for (const value of contents as typeof target) target.add(value);
    else for (const [key, value] of Object.entries(contents)) defineField(target, key, value);

    if (Array.isArray(target)) target.length = (contents as unknown[]).length;
    if (error === undefined) continue;
    Object.setPrototypeOf(target, ERROR_TYPES[error.type].prototype);
    for (const [key, value] of Object.entries(error.hidden)) defineField(target, key, value, false);
  }
}

export function unpack({ value, patches }: Parcel): unknown {
  applyPatches(patches);
  return value;
}
