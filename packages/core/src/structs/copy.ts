// A copy of a struct, and of all that it reaches, in one allocation. So if memory runs out, nothing is left behind.
//
// It copies ranges of bytes, with those that overlap joined. So a pointer to one struct of an array still points into that array.

import { copyBytes } from '../bytes.js';
import { type Tenure, tenureOf } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { lengthAt } from './content.js';
import { type Handle, isContent, isRows, SHAPE, type Shape } from './handle.js';
import { LENGTH } from './layout.js';

/** A Set holds 2^24 entries, so each stretch of 2^22 bytes has its own. */
const STRETCH_BITS = 22;

interface Reach {
  readonly starts: Ptr[];
  readonly ends: Ptr[];
  /** For each field that is an address: where it lies, and then what it held. */
  readonly links: Ptr[];
}

export function copyStructs(root: Handle, pool: Pool): Handle {
  const { $tenure: source, $address: address, [SHAPE]: shape } = root;
  const { name } = shape.schema;
  const tenure = tenureOf(pool);
  source.check(name);
  const reach = explore(source, shape, isRows(root), address);
  const { starts, ends } = join(reach);
  // A large one must not start its allocation, or `pool.free` would take its address.
  let size = 8;
  const offsets = starts.map((start, i) => {
    const offset = size + ((start - size) & 7);
    size = offset + ends[i] - start;
    return offset;
  });
  const base = pool.alloc(size);
  // The pool's log may have ended either.
  tenure.check(name);
  source.check(name);

  const moved = (ptr: Ptr): Ptr => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= ptr) low = middle;
      else high = middle - 1;
    }
    return base + offsets[low] + ptr - starts[low];
  };
  for (const [i, start] of starts.entries())
    copyBytes(tenure.u8, base + offsets[i], source.u8, start, ends[i]);
  const { links } = reach;
  for (let i = 0; i < links.length; i += 2)
    tenure.view.setInt32(moved(links[i]), links[i + 1] && moved(links[i + 1]), true);
  source.check(name);
  return isRows(root)
    ? new shape.Rows(tenure, moved(address), root.$length)
    : new shape.Handle(tenure, moved(address));
}

/** It does not recurse, so any depth will do. */
function explore(tenure: Tenure, rootShape: Shape, isRootArray: boolean, root: Ptr): Reach {
  const { name } = rootShape.schema;
  const { starts, ends, links }: Reach = { starts: [], ends: [], links: [] };
  const seen = new Map<object, Set<Ptr>[]>();
  const pending: unknown[] = [];

  const meet = (shape: Shape, isArray: boolean, ptr: Ptr): void => {
    const type = isArray ? shape.Rows : shape.Handle;
    const stretches = seen.get(type) ?? [];
    if (stretches.length === 0) seen.set(type, stretches);
    stretches[ptr >>> STRETCH_BITS] ??= new Set();
    const addresses = stretches[ptr >>> STRETCH_BITS];
    if (addresses.size === addresses.add(ptr).size) return;
    const end = ptr + (isArray ? lengthAt(tenure, ptr, name) : 1) * shape.schema.size;
    starts.push(isArray ? ptr + LENGTH : ptr);
    ends.push(end);
    pending.push(shape, ptr, end);
  };

  meet(rootShape, isRootArray, root);
  while (pending.length > 0) {
    const end = pending.pop() as Ptr;
    const first = pending.pop() as Ptr;
    const { fields, schema } = pending.pop() as Shape;
    for (const field of fields) {
      if (field.target === undefined && !isContent(field)) continue;
      for (let at = first + field.offset; at < end; at += schema.size) {
        const ptr = tenure.view.getInt32(at, true);
        tenure.check(name);
        links.push(at, ptr);
        if (ptr === 0) continue;
        if (field.target !== undefined) {
          meet(field.target, field.isArray, ptr);
        } else {
          starts.push(ptr + LENGTH);
          ends.push(ptr + Math.abs(lengthAt(tenure, ptr, name)) + 1);
        }
      }
    }
  }
  return { starts, ends, links };
}

/** The same bytes, as ranges that neither overlap nor touch, by address. A gap lies wherever all that have begun have ended. */
function join(reach: Reach): { starts: Ptr[]; ends: Ptr[] } {
  const [allStarts, allEnds] = [Uint32Array.from(reach.starts).sort(), Uint32Array.from(reach.ends).sort()];
  const [starts, ends]: Ptr[][] = [[allStarts[0]], []];
  for (let i = 1; i < allStarts.length; i++) {
    if (allStarts[i] <= allEnds[i - 1]) continue;
    ends.push(allEnds[i - 1]);
    starts.push(allStarts[i]);
  }
  ends.push(allEnds[allEnds.length - 1]);
  return { starts, ends };
}
