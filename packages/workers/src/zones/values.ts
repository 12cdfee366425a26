// A value that is not a number, as the calls' codec writes it.

import { decode } from '../codec/decode.js';
import { Reader } from '../codec/reader.js';

/** Private memory for a value's bytes. */
interface Space {
  readonly words: Int32Array;
  readonly reader: Reader;
}

const NO_HEAPS: readonly never[] = [];
/** A larger value gets memory of its own, which is not kept. */
const KEPT_BYTES = 64 * 1024;
let kept: Space | undefined;

export function spaceFor(size: number): Space {
  if (size > KEPT_BYTES) return createSpace(size);
  kept ??= createSpace(KEPT_BYTES);
  return kept;
}

export function decodeValue({ reader }: Space): unknown {
  reader.at = 0;
  return decode(reader, NO_HEAPS);
}

function createSpace(size: number): Space {
  const { buffer } = Buffer.allocUnsafeSlow(Math.ceil(size / 4) * 4);
  return { words: new Int32Array(buffer), reader: new Reader(buffer) };
}
