// A struct for printing: a plain copy of only as much as will be shown.

import type { PrintOptions } from '../print.js';
import { setProperty } from '../properties.js';
import { readString } from '../text.js';
import { lengthAt } from './content.js';
import { type Access, type Handle, isRows, SHAPE } from './handle.js';

/** Each struct is copied once, so that a cycle shows as one. `depth` is how many more levels are printed. */
export function preview(
  root: Handle,
  depth: number,
  { maxArrayLength, maxStringLength }: PrintOptions,
): object {
  const copies = new Map<string, object>();
  const pending: [handle: Handle, copy: object, depth: number][] = [];
  const copyOf = (handle: Handle, depth: number): object => {
    const key = `${handle.$address} ${isRows(handle)} ${handle[SHAPE].signature}`;
    const copy = copies.get(key) ?? (isRows(handle) ? [] : {});
    if (!copies.has(key)) pending.push([handle, copy, depth]);
    copies.set(key, copy);
    return copy;
  };

  const result = copyOf(root, depth);
  for (const [handle, copy, left] of pending) {
    // Of the level that is too deep, only whether it is empty shows.
    const next = (value: unknown): unknown =>
      left < 0 || value === null ? null : copyOf(value as Handle, left - 1);
    if (isRows(handle)) {
      const elements = copy as unknown[];
      for (const row of handle) if (elements.push(next(row)) > (maxArrayLength ?? Infinity)) break;
      elements.length = handle.$length;
      continue;
    }
    for (const field of handle[SHAPE].fields) {
      const value = readStart(handle, field, maxStringLength ?? Infinity);
      setProperty(
        copy as Record<string, unknown>,
        field.name,
        field.target === undefined ? value : next(value),
      );
    }
  }
  return result;
}

/** Of a string, it decodes little more than so many characters. */
function readStart(handle: Handle, { kind, offset, read }: Access, characters: number): unknown {
  const { $tenure: tenure, $address: address } = handle;
  const ptr = kind === 'string' ? tenure.view.getInt32(address + offset, true) : 0;
  const length = lengthAt(tenure, ptr, handle[SHAPE].schema.name);
  if (Math.abs(length) <= 4 * characters) return read(tenure, address + offset);
  const start = readString(tenure.u8, ptr, Math.sign(length) * 4 * characters);
  return `${start.slice(0, Math.max(characters - 3, 0))}...`;
}
