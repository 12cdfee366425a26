// What `console.log` shows of an object: a few fields, whatever it holds.

import { defineProperty } from './properties.js';

export const PRINT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** Of the options that Node passes to a PRINT method. Null means no limit. */
export interface PrintOptions {
  readonly maxArrayLength?: number | null;
  readonly maxStringLength?: number | null;
}

/** It prints as `name { fields }`. Those that are undefined are left out. */
export function summary(name: string, fields: Record<string, unknown>): object {
  const { [name]: Named } = { [name]: class {} };
  const shown = new Named();
  for (const [key, value] of Object.entries(fields))
    if (value !== undefined) defineProperty(shown, key, value, true);
  return shown;
}
