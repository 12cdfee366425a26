// A container keeps all its state private. Without these it would pass for an empty object, or for an array of blanks.

import { CyclepoolError } from '../errors.js';

/** The key of the method that gives all that a container holds, as typed arrays and plain data. */
export const CONTENTS: unique symbol = Symbol('contents');

interface Holder {
  [CONTENTS](): unknown;
}

const OWN_CONTENTS = {
  __proto__: null,
  enumerable: true,
  get(this: Holder): unknown {
    return this[CONTENTS]();
  },
};

/** For each instance, since deep comparisons look only at own properties. */
export function showContents(container: Holder): void {
  Object.defineProperty(container, '$contents', OWN_CONTENTS);
}

/** For a class. Whatever takes it for an array reads index 0 first, and is told the `remedy`. */
export function addManners(prototype: Holder, name: string, remedy: string): void {
  const refuse = (): never => {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `This ${name} is not an array, and has no indexes. Use its ${remedy}.`,
    );
  };
  Object.defineProperty(prototype, 0, { __proto__: null, get: refuse, set: refuse } as PropertyDescriptor);
  function toJSON(this: Holder): unknown {
    return withPlainArrays(this[CONTENTS]());
  }
  Object.defineProperty(prototype, 'toJSON', {
    __proto__: null,
    value: toJSON,
    writable: true,
    configurable: true,
  } as PropertyDescriptor);
}

function withPlainArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Uint8Array);
  return Array.isArray(value) ? value.map(withPlainArrays) : value;
}

/** For a method of one argument that has got a second. As the callback of `forEach`, it gets a collection as its third. */
export function checkOneArgument(method: string, third: unknown, isValue: boolean): void {
  if (typeof third === 'object' && third !== null && !isValue) return;
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `${method} takes one argument, but has got more. Call it once for each.`,
  );
}
