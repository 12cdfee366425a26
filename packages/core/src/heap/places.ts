// Where heaps lie in a buffer. One at the start is known by its header, and those of `wasm: true` by their memory's mark.
// Other heaps cannot be found without reading the whole buffer, so each thread notes the offsets of those that it builds
// or is told of. It does not note their buffers: one memory has a new buffer object after each post, and after it grows.

import { HEAP_SIZE, MAGIC, MAGIC_VALUE, MIN_HEAP_SIZE, SALT } from './layout.js';
import { memoryIdOf } from './wasm-memory.js';

/** Where one heap lies. */
export interface Place {
  readonly buffer: SharedArrayBuffer;
  readonly offset: number;
  readonly size: number;
}

/** Registered, so that two copies of this package know each other's heaps. */
const OFFSETS = Symbol.for('cyclepool.heapOffsets');

function offsets(): Set<number> {
  const global = globalThis as { [OFFSETS]?: Set<number> };
  global[OFFSETS] ??= new Set([0]);
  return global[OFFSETS];
}

export function noteHeap(offset: number): void {
  offsets().add(offset);
}

/** The offsets, other than 0, at which this buffer is known to have a heap. */
export function notedHeaps(buffer: SharedArrayBuffer): number[] {
  return [...offsets()].filter((offset) => offset !== 0 && headerAt(buffer, offset) !== undefined);
}

function headerAt(buffer: SharedArrayBuffer, offset: number): Int32Array | undefined {
  if (buffer.byteLength - offset < MIN_HEAP_SIZE) return undefined;
  const header = new Int32Array(buffer, offset, SALT + 1);
  return header[MAGIC] === MAGIC_VALUE ? header : undefined;
}

/** Whether any of the bytes from `start` up to `end` belong to a heap. */
export function overlapsHeap(buffer: SharedArrayBuffer, start: number, end: number): boolean {
  if (memoryIdOf(buffer) !== undefined) return true;
  for (const offset of offsets()) {
    const header = end > offset ? headerAt(buffer, offset) : undefined;
    if (header !== undefined && start < offset + (header[HEAP_SIZE] >>> 0)) return true;
  }
  return false;
}

/** The same for all buffer objects of a memory that cyclepool has made. It recognises one that was posted, as `===` cannot. */
export function saltOf(buffer: SharedArrayBuffer): number | undefined {
  return memoryIdOf(buffer) ?? headerAt(buffer, 0)?.[SALT];
}
