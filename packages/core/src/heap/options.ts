import { checkInteger, checkType, invalidArgument, readOptions } from '../arguments.js';
import { CyclepoolError } from '../errors.js';
import { DEFAULT_HEAP_SIZE, MAX_HEAP_SIZE, MIN_HEAP_SIZE } from './layout.js';
import type { Place } from './places.js';
import { createMemory, FIRST_PLACE, MEMORY_SIZE } from './wasm-memory.js';

export interface HeapOptions {
  /** Bytes, from 4 KiB to 2 GiB. By default 256 MiB, or the rest of `buffer`. Pages commit as they are touched. */
  size?: number;
  /** Poisons fresh and freed memory, and reports overruns. */
  debug?: boolean;
  /** Memory to build the heap in, such as the buffer of a shared `WebAssembly.Memory`. */
  buffer?: SharedArrayBuffer;
  /** Where in `buffer` the heap starts: a multiple of 16. */
  offset?: number;
  /** Builds the heap in a new shared `WebAssembly.Memory`, so that `loadKernel` can work on its pools. */
  wasm?: boolean;
}

export interface HeapSettings extends Place {
  readonly debug: boolean;
}

/** Checks the options, fills in their defaults, and creates the buffer if none is given. */
export function readHeapOptions(given: HeapOptions): HeapSettings {
  const options = readOptions('the heap options', given, ['size', 'debug', 'buffer', 'offset', 'wasm']);
  const { debug = false, offset = 0, wasm = false, buffer } = options;
  checkType('debug', debug, 'boolean');
  checkType('wasm', wasm, 'boolean');
  if (buffer === undefined) return { ...createPlace(options), debug };
  if (wasm) throw invalidArgument('buffer', 'left out with wasm: true, which makes its own', buffer);
  checkPlace(buffer, offset);
  const room = Math.min(buffer.byteLength, MAX_HEAP_SIZE) - offset;
  const { size = room } = options;
  checkInteger('size', size, MIN_HEAP_SIZE, room);
  return { size, debug, buffer, offset };
}

function createPlace({ size = DEFAULT_HEAP_SIZE, offset = 0, wasm }: HeapOptions): Place {
  if (offset !== 0) throw invalidArgument('offset', 'given together with buffer', offset);
  checkInteger('size', size, MIN_HEAP_SIZE, wasm ? MEMORY_SIZE - FIRST_PLACE : MAX_HEAP_SIZE);
  if (typeof SharedArrayBuffer === 'undefined') {
    throw new CyclepoolError(
      'ERR_UNSUPPORTED',
      'A heap needs SharedArrayBuffer, but this page is not cross-origin isolated. Serve it with the headers "Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp".',
    );
  }
  if (wasm) return { buffer: createMemory(), offset: FIRST_PLACE, size };
  try {
    return { buffer: new SharedArrayBuffer(size), offset, size };
  } catch (cause) {
    const message = `The system refused a heap of ${size} bytes. Ask for a smaller one.`;
    throw new CyclepoolError('ERR_OUT_OF_MEMORY', message, { cause });
  }
}

/** Checks that a heap could lie in `buffer` at `offset`. */
export function checkPlace(buffer: SharedArrayBuffer, offset: number): void {
  if (Object.prototype.toString.call(buffer) !== '[object SharedArrayBuffer]') {
    throw invalidArgument('buffer', 'a SharedArrayBuffer', buffer);
  }
  // V8 reads through a view of a growable buffer 35 to 55 times slower.
  const { growable } = buffer as { growable?: boolean };
  if (growable) throw invalidArgument('buffer.growable', 'false', growable);
  if (buffer.byteLength < MIN_HEAP_SIZE) {
    throw invalidArgument('buffer.byteLength', `at least ${MIN_HEAP_SIZE}`, buffer.byteLength);
  }
  checkInteger('offset', offset, 0, Math.min(buffer.byteLength, MAX_HEAP_SIZE) - MIN_HEAP_SIZE);
  if (offset % 16 !== 0) throw invalidArgument('offset', 'a multiple of 16', offset);
}
