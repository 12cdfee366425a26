import { checkInteger, checkType, invalidArgument, readOptions } from '../arguments.js';
import { CyclepoolError } from '../errors.js';
import { DEFAULT_HEAP_SIZE, MAX_HEAP_SIZE, MIN_HEAP_SIZE } from './layout.js';

export interface HeapOptions {
  /** Bytes, from 4 KiB to 2 GiB. By default 256 MiB, or the rest of `buffer`. Pages commit as they are touched. */
  size?: number;
  /** Poisons fresh and freed memory, and reports overruns. */
  debug?: boolean;
  /** Memory to build the heap in, such as the buffer of a shared `WebAssembly.Memory`. */
  buffer?: SharedArrayBuffer;
  /** Where in `buffer` the heap starts: a multiple of 16. */
  offset?: number;
}

/** Checks the options, fills in their defaults, and creates the buffer if none is given. */
export function readHeapOptions(given: HeapOptions): Required<HeapOptions> {
  const options = readOptions('the heap options', given, ['size', 'debug', 'buffer', 'offset']);
  const { debug = false, offset = 0 } = options;
  checkType('debug', debug, 'boolean');
  const buffer = options.buffer === undefined ? createBuffer(options) : options.buffer;
  checkPlace(buffer, offset);
  const room = Math.min(buffer.byteLength, MAX_HEAP_SIZE) - offset;
  const { size = room } = options;
  checkInteger('size', size, MIN_HEAP_SIZE, room);
  return { size, debug, buffer, offset };
}

function createBuffer({ size = DEFAULT_HEAP_SIZE, offset }: HeapOptions): SharedArrayBuffer {
  if (offset) throw invalidArgument('offset', 'given together with buffer', offset);
  checkInteger('size', size, MIN_HEAP_SIZE, MAX_HEAP_SIZE);
  if (typeof SharedArrayBuffer === 'undefined') {
    throw new CyclepoolError(
      'ERR_UNSUPPORTED',
      'A heap needs SharedArrayBuffer, but this page is not cross-origin isolated. Serve it with the headers "Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp".',
    );
  }
  try {
    return new SharedArrayBuffer(size);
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
