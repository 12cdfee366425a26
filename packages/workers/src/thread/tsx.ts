import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** `tsx`, `tsx/esm` or the loader's URL, alone or behind `--import=`. */
const TSX_FLAG = /(?:^|=)(?:tsx(?:\/esm)?|(file:.*\/tsx\/dist\/.*))$/;

/** On Node 20, tsx hooks only the main thread. If the process runs under tsx, this hooks the worker too. */
export async function inheritTsx(): Promise<void> {
  if (!process.versions.node.startsWith('20.')) return;
  const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(' ') ?? [])];
  const match = flags.map((flag) => TSX_FLAG.exec(flag)).find((found) => found !== null);
  if (match === undefined) return;
  // Node resolves a bare --import from the working directory.
  const api = createRequire(match[1] ?? resolve('index.js')).resolve('tsx/esm/api');
  // The CommonJS build of this API cannot find its own hooks.
  (await import(pathToFileURL(api.replace(/\.cjs$/, '.mjs')).href)).register();
}
