// Two-level segregated fit: free chunks by size class, with bitmaps that find a fit in constant time.

import {
  COLUMN_BITS,
  classOf,
  FREE,
  FREE_LISTS,
  NEXT_FREE,
  PREV_FREE,
  PREV_SIZE,
  type Ptr,
  ROW_BITS,
  SIZE,
  sizeOf,
} from './layout.js';

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Makes `size` bytes at `chunk` a free chunk. Neither neighbour may be free. */
export function addFree(i32: Int32Array, header: number, chunk: Ptr, size: number): void {
  const list = classOf(size);
  const next = i32[header + FREE_LISTS + list];
  const at = chunk >> 2;
  i32[at + SIZE] = size | FREE;
  i32[at + NEXT_FREE] = next;
  i32[at + PREV_FREE] = 0;
  i32[((chunk + size) >> 2) + PREV_SIZE] = size;
  i32[header + FREE_LISTS + list] = chunk;
  if (next !== 0) {
    i32[(next >> 2) + PREV_FREE] = chunk;
  } else {
    i32[header + COLUMN_BITS + (list >> 4)] |= 1 << (list & 15);
    i32[header + ROW_BITS] |= 1 << (list >> 4);
  }
}

export function removeFree(i32: Int32Array, header: number, chunk: Ptr, size: number): void {
  const next = i32[(chunk >> 2) + NEXT_FREE];
  const previous = i32[(chunk >> 2) + PREV_FREE];
  if (next !== 0) i32[(next >> 2) + PREV_FREE] = previous;
  if (previous !== 0) {
    i32[(previous >> 2) + NEXT_FREE] = next;
    return;
  }
  const list = classOf(size);
  i32[header + FREE_LISTS + list] = next;
  if (next !== 0) return;
  const columns = i32[header + COLUMN_BITS + (list >> 4)] & ~(1 << (list & 15));
  i32[header + COLUMN_BITS + (list >> 4)] = columns;
  if (columns === 0) i32[header + ROW_BITS] &= ~(1 << (list >> 4));
}

/** A free chunk of at least `size`, or 0. Of the size's own class it tries only the first chunk. */
export function findFree(i32: Int32Array, header: number, size: number): Ptr {
  const list = classOf(size);
  const first = i32[header + FREE_LISTS + list];
  if (first !== 0 && sizeOf(i32, first) >= size) return first;

  let row = list >> 4;
  let columns = i32[header + COLUMN_BITS + row] & (-2 << (list & 15));
  if (columns === 0) {
    const rows = i32[header + ROW_BITS] & (-2 << row);
    if (rows === 0) return 0;
    row = lowestBit(rows);
    columns = i32[header + COLUMN_BITS + row];
  }
  return i32[header + FREE_LISTS + (row << 4) + lowestBit(columns)];
}

/** Searches the list that `findFree` only glances at. The last resort before running out of memory. */
export function searchOwnClass(i32: Int32Array, header: number, size: number): Ptr {
  let chunk = i32[header + FREE_LISTS + classOf(size)];
  while (chunk !== 0 && sizeOf(i32, chunk) < size) chunk = i32[(chunk >> 2) + NEXT_FREE];
  return chunk;
}
