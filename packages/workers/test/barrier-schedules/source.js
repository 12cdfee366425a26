// The product's own source of teams, as a function of the `Atomics` that it is to use.

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const SOURCE = fileURLToPath(new URL('../../src', import.meta.url));
const ENTRY = [
  'teams/barrier',
  'teams/crew',
  'teams/member',
  'teams/operations',
  'teams/view',
  'teams/words',
  'transport/layout',
  'real-time',
]
  .map((file) => `export * from './${file}.ts';`)
  .join('\n');
/** A short loop takes several rounds, and a short spin ends in a sleep. */
const LIMITS = [
  ['teams/words.ts', /(const ROUND_PIECES) = \d+/, '$1 = 5'],
  ['teams/barrier.ts', /(const SPINS_A_CLOCK_READ) = \d+/, '$1 = 2'],
];

/** `edits` are [file, old text, new text], as for `String.replace`. The files are relative to `src`. */
export async function loadSource(edits) {
  const edited = new Map();
  for (const [file, old, replacement] of [...LIMITS, ...edits]) {
    const path = join(SOURCE, file);
    const text = edited.get(path) ?? (await readFile(path, 'utf8'));
    edited.set(path, text.replace(old, replacement));
    if (edited.get(path) === text) throw new Error(`${file} does not have this text: ${old}`);
  }
  const load = ({ path }) => (edited.has(path) ? { contents: edited.get(path), loader: 'ts' } : undefined);
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: SOURCE },
    plugins: [{ name: 'edits', setup: (builder) => builder.onLoad({ filter: /\.ts$/ }, load) }],
    platform: 'node',
    format: 'cjs',
    bundle: true,
    write: false,
  });
  const body = `'use strict'; const module = {}; ${outputFiles[0].text}; return module.exports;`;
  return (atomics) => new Function('Atomics', 'require', body)(atomics, createRequire(import.meta.url));
}
