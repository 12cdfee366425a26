// The shared WebAssembly.Memory of `wasm: true`, in which heaps lie.
//
//   0           FIRST_PLACE                                 MARK          2 GiB
//   | no heap   | heap | heap | ...                          | MAGIC | ID |    |
//
// A null pointer in C harms nobody's data. The mark tells the memory in any of its buffer objects, and lies in the last
// 16 bytes, which a heap leaves unused.

import { CyclepoolError } from '../errors.js';
import { randomInt32 } from '../random.js';
import { type Memory, webAssembly } from '../web-assembly.js';
import { MAX_HEAP_SIZE } from './layout.js';

export const MEMORY_SIZE = MAX_HEAP_SIZE;
export const PAGE_SIZE = 2 ** 16;
export const FIRST_PLACE = PAGE_SIZE;

const MARK = MEMORY_SIZE - 16;
const MAGIC = 0;
const ID = 1;
const MAGIC_VALUE = 0x6d_77_70_63;

/** Registered, so that two copies of this package know each other's memories. */
const MEMORIES = Symbol.for('cyclepool.memories');

function memories(): WeakMap<SharedArrayBuffer, Memory> {
  const global = globalThis as { [MEMORIES]?: WeakMap<SharedArrayBuffer, Memory> };
  global[MEMORIES] ??= new WeakMap();
  return global[MEMORIES];
}

/** Returns its buffer. */
export function createMemory(): SharedArrayBuffer {
  const { Memory } = webAssembly();
  const pages = MEMORY_SIZE / PAGE_SIZE;
  let memory: Memory;
  try {
    memory = new Memory({ initial: pages, maximum: pages, shared: true });
  } catch (cause) {
    const message =
      'The system refused the memory for wasm: true, which reserves up to 10 GiB of address space. Raise ulimit -v, or keep fewer such heaps and masters.';
    throw new CyclepoolError('ERR_OUT_OF_MEMORY', message, { cause });
  }
  new Int32Array(memory.buffer, MARK).set([MAGIC_VALUE, randomInt32() >>> 2]);
  noteMemory(memory.buffer, memory);
  return memory.buffer;
}

/** For a memory that another thread has created, and the buffer object with which it came. */
export function noteMemory(buffer: SharedArrayBuffer, memory: Memory): void {
  memories().set(buffer, memory);
}

export function memoryOf(buffer: SharedArrayBuffer): Memory | undefined {
  return memories().get(buffer);
}

/** The same for all buffer objects of one such memory, and undefined for any other buffer. */
export function memoryIdOf(buffer: ArrayBufferLike): number | undefined {
  if (buffer.byteLength !== MEMORY_SIZE || buffer instanceof ArrayBuffer) return undefined;
  const mark = new Int32Array(buffer, MARK);
  return mark[MAGIC] === MAGIC_VALUE ? mark[ID] : undefined;
}
