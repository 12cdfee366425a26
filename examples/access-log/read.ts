import { createReadStream, readSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { decode } from './decode.js';
import { RECORD } from './formats.js';
import { PADDING } from './search.js';
import type { Slice } from './slices.js';

const LF = 0x0a;

/**
 * Reads a slice into `buffer`, a piece at a time, and calls `onLines` whenever the buffer starts with
 * whole lines. `onProgress` is told of the file's bytes as they are read.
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
    onLines(end);
    filled = buffer.copy(buffer, 0, end, filled);
  };

  if (slice.kind === 'lines') {
    for (let at = slice.start, size = 1; at < slice.end && size > 0; at += size) {
      size = readSync(fd, buffer, filled, Math.min(capacity - filled, slice.end - at), at);
      consume(size);
      onProgress(size);
    }
  } else {
    const file = createReadStream('', { fd, autoClose: false, highWaterMark: 2 ** 18 });
    for await (const chunk of decode(withProgress(file, onProgress))) {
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
  const line = whole.replace(/\0{64,}/g, '\0');
  const half = whole.length >> 1;
  if (line.length < half + 64) return line;
  const last = [...line.matchAll(new RegExp(RECORD, 'g'))].at(-1)?.index ?? 0;
  if (last > half / 2) return `${line.slice(0, last - 1)}\n${line.slice(last)}`;
  // Its end may be the start of a record's time.
  return line.slice(0, half) + line.slice(-64);
}

async function* withProgress(file: Readable, onProgress: (bytes: number) => void): AsyncGenerator<Buffer> {
  // Destroying the stream would close the descriptor, which belongs to a pool.
  for await (const chunk of file.iterator({ destroyOnReturn: false })) {
    onProgress(chunk.length);
    yield chunk;
  }
}
