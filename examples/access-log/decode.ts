// Turns gzip, UTF-16 and old Mac line ends into plain UTF-8 lines.

import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

/** Enough of a file's start to tell its form. */
export const HEAD_SIZE = 4096;

const FOREIGN: Record<string, RegExp> = {
  bzip2: /^425a683/,
  xz: /^fd377a585a/,
  zstd: /^28b52ffd/,
  zip: /^504b0304/,
  'UTF-32': /^(fffe0000|0000feff)/,
};

export function sniff(head: Buffer): 'plain' | 'gzip' | 'utf-16le' | 'utf-16be' | 'cr' {
  const magic = head.toString('hex', 0, 6);
  for (const [name, pattern] of Object.entries(FOREIGN)) {
    if (pattern.test(magic)) throw new Error(`it is a ${name} file; convert it to plain text or gzip`);
  }
  if (magic.startsWith('1f8b')) return 'gzip';
  // Without a byte-order mark, UTF-16 shows by the zero in every other byte.
  if (/^(fffe|((?!00)..00){3})/.test(magic)) return 'utf-16le';
  if (/^(feff|(00(?!00)..){3})/.test(magic)) return 'utf-16be';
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
  // The loop over the stream gets its errors, so the callback has nothing to do.
  else if (form === 'gzip')
    yield* decode(pipeline(Readable.from(all), createGunzip({ chunkSize: 2 ** 18 }), () => {}));
  else yield* decode(toUtf8(all, new TextDecoder(form)));
}

async function* toUtf8(
  chunks: AsyncIterable<Buffer>,
  decoder: InstanceType<typeof TextDecoder>,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}
