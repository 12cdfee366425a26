// Turns gzip, UTF-16 and old Mac line ends into plain UTF-8 lines.

import { createGunzip } from 'node:zlib';
import { refusePacked } from './formats.js';

/** Enough of a file's start to tell its form. */
export const HEAD_SIZE = 4096;

export function sniff(head: Buffer): 'plain' | 'gzip' | 'utf-16le' | 'utf-16be' | 'cr' {
  const magic = head.toString('hex', 0, 6);
  if (magic.startsWith('1f8b')) return 'gzip';
  // Without a byte-order mark, UTF-16 shows by the zero in every other byte.
  if (/^(fffe(?!0000)|((?!00)..00){3})/.test(magic)) return 'utf-16le';
  if (/^(feff|(00(?!00)..){3})/.test(magic)) return 'utf-16be';
  refusePacked(head.toString('latin1', 0, 512));
  return head.includes('\r') && !head.includes('\n') ? 'cr' : 'plain';
}

export function byteOrderMarkSize(head: Buffer): number {
  return head.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
}

export async function* decode(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_SIZE) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  const all = (async function* () {
    yield head.subarray(byteOrderMarkSize(head));
    yield* { [Symbol.asyncIterator]: () => chunks };
  })();

  const form = sniff(head);
  if (form === 'plain') yield* all;
  else if (form === 'cr')
    for await (const chunk of all) yield Buffer.from(chunk.map((byte) => (byte === 0x0d ? 0x0a : byte)));
  else if (form === 'gzip') yield* decode(gunzip(all));
  else yield* decode(toUtf8(all, new TextDecoder(form)));
}

/** Node stops without a word at a NUL behind a gzip stream, so this checks that nothing else follows. */
async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: 2 ** 18 });
  const trailing = new Error('it has other data behind its gzip stream; give each log by itself');
  const feed = async (): Promise<void> => {
    let fed = 0;
    for await (const chunk of chunks) {
      if (stream.bytesWritten === fed) await new Promise((resolve) => stream.write(chunk, resolve));
      if (chunk.subarray(Math.max(0, stream.bytesWritten - fed)).some((byte) => byte !== 0)) throw trailing;
      fed += chunk.length;
    }
    stream.end();
  };
  const feeding = feed();
  feeding.catch((error) => stream.destroy(error));
  try {
    yield* stream;
  } catch (error) {
    throw (error as Error).message === 'incorrect header check' ? trailing : error;
  }
  await feeding;
}

async function* toUtf8(
  chunks: AsyncIterable<Buffer>,
  decoder: InstanceType<typeof TextDecoder>,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}
