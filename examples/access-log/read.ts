import { read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { decode } from './decode.js';
import { COLOUR, RECORD } from './formats.js';
import { PADDING } from './search.js';
import type { Slice } from './slices.js';

const LF = 0x0a;
const ESC = 0x1b;
const CHUNK_SIZE = 2 ** 18;

/**
 * Reads a slice into `buffer`, a piece at a time, and calls `onLines` whenever the buffer starts with
 * whole lines, which have lost their colour codes. `onProgress` is told of the file's bytes as they are read.
 */
export async function readLines(
  fd: number,
  slice: Slice,
  buffer: Buffer,
  onLines: (end: number) => void,
  onProgress: (bytes: number) => void,
): Promise<void> {
  const capacity = buffer.length - PADDING - 1;
  let filled = 0;

  const consume = (added: number): void => {
    filled += added;
    if (filled === capacity && !buffer.subarray(0, filled).includes(LF))
      filled = buffer.write(shorten(buffer.toString('latin1', 0, filled)), 'latin1');
    const end = buffer.subarray(0, filled).lastIndexOf(LF) + 1;
    if (end === 0) return;
    const isColoured = buffer.subarray(0, end).includes(ESC);
    onLines(isColoured ? buffer.write(buffer.toString('latin1', 0, end).replace(COLOUR, ''), 'latin1') : end);
    filled = buffer.copy(buffer, 0, end, filled);
  };

  if (slice.kind === 'lines') {
    for (let at = slice.start, size = 1; at < slice.end && size > 0; at += size) {
      size = readSync(fd, buffer, filled, Math.min(capacity - filled, slice.end - at), at);
      consume(size);
      onProgress(size);
    }
  } else {
    for await (const chunk of decode(chunksOf(fd, onProgress))) {
      for (let at = 0, size = 0; at < chunk.length; at += size) {
        size = Math.min(capacity - filled, chunk.length - at);
        // On shared memory, fill is a quicker copy than copy or set.
        buffer.fill(chunk.subarray(at, at + size), filled, filled + size);
        consume(size);
      }
    }
  }
  // The last line may lack its line feed. If it had one, this adds a blank line.
  buffer[filled] = LF;
  consume(1);
}

/** Makes room in a buffer that one line fills, and loses no record of it. */
function shorten(whole: string): string {
  const line = whole.replace(COLOUR, '').replace(/\0{64,}/g, '\0');
  const half = whole.length >> 1;
  if (line.length < half + 64) return line;
  const last = [...line.matchAll(new RegExp(RECORD, 'g'))].at(-1)?.index ?? 0;
  if (last > half / 2) return `${line.slice(0, last - 1)}\n${line.slice(last)}`;
  // Its end may be the start of a record's time.
  return line.slice(0, half) + line.slice(-64);
}

/** Not a ReadStream, which reads ahead, and so would still use the descriptor after a failure has had its pool close it. */
async function* chunksOf(fd: number, onProgress: (bytes: number) => void): AsyncGenerator<Buffer> {
  for (;;) {
    const { buffer, bytesRead } = await promisify(read)(
      fd,
      Buffer.allocUnsafe(CHUNK_SIZE),
      0,
      CHUNK_SIZE,
      null,
    );
    if (bytesRead === 0) return;
    onProgress(bytesRead);
    yield buffer.subarray(0, bytesRead);
  }
}
