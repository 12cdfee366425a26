// The product's own source, with tiny limits, as one script that each simulated thread evaluates for itself.

import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import {
  MAX_BATCH,
  MAX_UNREAD_PROGRESS,
  MEMORY_SIZE,
  SPARE_BATCHES,
  STREAM_WINDOW,
  TICKET_COUNT,
} from './manual.js';

/** By file and name. A few short calls meet each limit. The first two leave out what only real threads can show. */
const LIMITS = {
  'transport/layout.ts': {
    MAX_WORKERS: 4,
    CELL_COUNT: 4,
    TICKET_COUNT,
    QUEUE_SIZE: 768,
    RING_SIZE: 384,
    FIRST_NUMBER: 2 ** 31 - 5,
  },
  'real-time.ts': { ARE_TIMERS_FAKE: false },
  'master/memory/buffers.ts': { BALLAST: 0 },
  'transport/ring.ts': { WARM_BYTES: 192, RESERVE: 32 },
  'timing.ts': { SPIN: 0.001, SHORT_DOZE: 0.005, FLOW_SAMPLE: 0.02, FLOOD_SAMPLE: 0.05 },
  'teams/words.ts': { ROUND_PIECES: 2, VALUES_SIZE: 64 },
  'codec/format.ts': { MAX_INLINE_BUFFER: 200, MAX_INLINE_INPUT: 400 },
  'protocol/messages.ts': { STREAM_WINDOW },
  'thread/replies.ts': { MAX_UNREAD_BYTES: 512, MAX_UNREAD_PARCELS: 4, MAX_UNREAD_PROGRESS },
  'master/dispatch/dispatcher.ts': { REPLIES_AT_ONCE: 2 },
  'master/dispatch/ticket-table.ts': { RESTING: 1 },
  'thread/stand-by.ts': {
    BRISK_CALLS: 20,
    FLOOD_CALLS: 40,
    CROWDED_FLOOD_CALLS: 10,
  },
  'master/results/map.ts': { MAX_BATCH, SPARE_BATCHES },
  'master/metrics/histogram.ts': { DROPPED_BITS: 26 },
  'heap/wasm-memory.ts': { MEMORY_SIZE },
  'pool/layout.ts': { DEFAULT_BLOCK_SIZE: 512 },
};
/** The one file that is replaced whole. */
const THREADS = 'master/lifecycle/piscina-thread.ts';
/** A context's globals are slow to read, so these are read once. */
const INTRINSICS = `Array, ArrayBuffer, DataView, Error, Float64Array, Infinity, Int32Array, Map, Math, Number, Object,
  Promise, Set, SharedArrayBuffer, Symbol, Uint8Array, undefined`;
/** See node.js. */
const SIMULATED = `AbortController, Atomics, Buffer, DOMException, TextDecoder, TextEncoder, URL, clearTimeout, performance,
  process, require, setTimeout, structuredClone`;

/** `edits` are [file, old text, new text]. The script gives a function from the simulated globals to realm/index.js. */
export async function bundle(edits = []) {
  const limits = Object.entries(LIMITS).flatMap(([file, values]) =>
    Object.entries(values).map(([name, value]) => [
      file,
      new RegExp(`const ${name}(: number)? = .*;`),
      `const ${name} = ${value};`,
    ]),
  );
  const pending = new Set([...limits, ...edits]);
  const load = async ({ path }) => {
    const isFile = (file) => path.replaceAll('\\', '/').endsWith(`/src/${file}`);
    if (isFile(THREADS)) return { contents: 'export const loadPiscina = () => require("threads").start;' };
    let contents = await readFile(path, 'utf8');
    for (const edit of pending) {
      const edited = isFile(edit[0]) ? contents.replace(edit[1], edit[2]) : contents;
      if (edited !== contents) pending.delete(edit);
      contents = edited;
    }
    return { contents, loader: 'ts' };
  };
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('realm/index.js', import.meta.url))],
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    external: ['threads'],
    supported: { 'dynamic-import': false },
    plugins: [{ name: 'edits', setup: (builder) => builder.onLoad({ filter: /\.ts$/ }, load) }],
  });
  for (const [file, old] of pending) throw new Error(`The simulator cannot find ${old} in ${file}.`);
  const source = `'use strict'; ({ ${SIMULATED} }) => {
    const { ${INTRINSICS} } = globalThis;
    const module = {};
    ${outputFiles[0].text}
    return module.exports;
  }`;
  return new Script(source, { filename: 'bundle' });
}
