// Where heaps lie in a buffer. One at the start is known by its header. Others cannot be found without
// reading the whole buffer, so each thread notes those that it builds or is told of.

import { HEAP_SIZE, MAGIC, MAGIC_VALUE, MIN_HEAP_SIZE, SALT } from './layout.js';

/** Where one heap lies. */
export interface Place {
  readonly buffer: SharedArrayBuffer;
  readonly offset: number;
  readonly size: number;
}

/** Registered, so that two copies of this package know each other's heaps. */
const PLACES = Symbol.for('cyclepool.places');
const NONE: readonly number[] = [];

function places(): WeakMap<SharedArrayBuffer, number[]> {
  const global = globalThis as { [PLACES]?: WeakMap<SharedArrayBuffer, number[]> };
  global[PLACES] ??= new WeakMap();
  return global[PLACES];
}

export function noteHeap(buffer: SharedArrayBuffer, offset: number): void {
  const noted = notedHeaps(buffer);
  if (offset !== 0 && !noted.includes(offset)) places().set(buffer, [...noted, offset]);
}

/** The offsets, other than 0, at which this buffer is known to have had a heap. */
export function notedHeaps(buffer: SharedArrayBuffer): readonly number[] {
  return places().get(buffer) ?? NONE;
}

function headerAt(buffer: SharedArrayBuffer, offset: number): Int32Array | undefined {
  if (buffer.byteLength - offset < MIN_HEAP_SIZE) return undefined;
  const header = new Int32Array(buffer, offset, SALT + 1);
  return header[MAGIC] === MAGIC_VALUE ? header : undefined;
}

/** Whether any of the bytes from `start` up to `end` belong to a heap. */
export function overlapsHeap(buffer: SharedArrayBuffer, start: number, end: number): boolean {
  return [0, ...notedHeaps(buffer)].some((offset) => {
    const header = headerAt(buffer, offset);
    return header !== undefined && end > offset && start < offset + (header[HEAP_SIZE] >>> 0);
  });
}

/** The same for all buffer objects of one memory, if that starts with a heap. It recognises one that was posted, as `===` cannot. */
export function saltOf(buffer: SharedArrayBuffer): number | undefined {
  return headerAt(buffer, 0)?.[SALT];
}
