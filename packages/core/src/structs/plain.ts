// Structs as plain objects.

import type { Copier } from '../crossing.js';
import type { Ptr } from '../heap/layout.js';
import { type Handle, isRows, SHAPE } from './handle.js';

type Plain = Record<string, unknown>;

/** One level, with handles for what it points to. */
export function fieldsOf(handle: Handle): object {
  if (isRows(handle)) return [...handle];
  const { $tenure, $address } = handle;
  return Object.fromEntries(
    handle[SHAPE].fields.map(({ name, offset, read }) => [name, read($tenure, $address + offset)]),
  );
}

export class PlainCopier implements Copier {
  /** By pool, then by class, then by address. A pool that has visitors is known by its stamp. */
  readonly #copies = new Map<object | number, Map<object, Map<Ptr, object>>>();

  /** It does not recurse, so any depth will do. */
  copy(root: Handle): object {
    const { $tenure: tenure } = root;
    const { name: what } = root[SHAPE].schema;
    tenure.check(what);
    const byClass = this.#copies.get(tenure.stamp || tenure) ?? new Map<object, Map<Ptr, object>>();
    this.#copies.set(tenure.stamp || tenure, byClass);
    const pending: object[] = [];

    const copyOf = (handle: Handle): object => {
      const prototype = Object.getPrototypeOf(handle);
      const byAddress = byClass.get(prototype) ?? new Map<Ptr, object>();
      if (byAddress.size === 0) byClass.set(prototype, byAddress);
      let copy = byAddress.get(handle.$address);
      if (copy === undefined) {
        copy = isRows(handle) ? [] : {};
        byAddress.set(handle.$address, copy);
        pending.push(handle, copy);
      }
      return copy;
    };

    const result = copyOf(root);
    while (pending.length > 0) {
      const copy = pending.pop();
      const handle = pending.pop() as Handle;
      if (Array.isArray(copy)) {
        for (const row of handle as Handle & Iterable<Handle>) copy.push(copyOf(row));
        continue;
      }
      for (const { name, kind, offset, read } of handle[SHAPE].fields) {
        const value = read(tenure, handle.$address + offset);
        const isPrimitive = typeof value !== 'object' || value === null;
        (copy as Plain)[name] = isPrimitive
          ? value
          : kind === 'link'
            ? copyOf(value as Handle)
            : (value as Uint8Array).slice();
      }
    }
    tenure.check(what);
    return result;
  }
}
