// Builds what is out of date: `node scripts/build.js [TARGET...]`. It prints nothing unless it fails,
// because `pnpm start --json` runs it first.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const targets = {
  package: {
    sources: ['src', 'packages/core/src', 'packages/workers/src'],
    outDir: 'dist',
    entry: {
      index: 'src/index.ts',
      core: 'packages/core/src/index.ts',
      'cyclepool-worker': 'packages/workers/src/thread/entry.ts',
    },
    // So that a user's compiler knows Symbol.dispose, whatever its `lib`.
    banner: { dts: '/// <reference lib="esnext.disposable" />' },
    dts: { compilerOptions: { stripInternal: true } },
    // V8 cannot fold a constant that it has to load from another module.
    inputOptions: { optimization: { inlineConst: { mode: 'all', pass: 3 } } },
  },
  examples: { sources: ['examples'], outDir: 'build/examples', entry: 'examples/**/*.ts', root: 'examples' },
  bench: {
    sources: ['packages/bench/src'],
    outDir: 'packages/bench/dist',
    entry: ['packages/bench/src/**/*.ts', '!**/*.d.ts'],
    root: 'packages/bench/src',
  },
};

function fingerprint(folders) {
  const hash = createHash('sha256');
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  for (const file of [
    'scripts/build.js',
    'package.json',
    ...files.filter((name) => name.endsWith('.ts')).sort(),
  ]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(targets)) {
  const { sources, ...config } = targets[name];
  const stamp = join(config.outDir, '.fingerprint');
  const current = fingerprint(sources);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) continue;
  const { build } = await import('tsdown');
  const bundled = name === 'package';
  await build({
    config: false,
    platform: 'node',
    target: 'node20',
    fixedExtension: false,
    logLevel: 'error',
    unbundle: !bundled,
    dts: false,
    ...(!bundled && { deps: { neverBundle: (id) => !/^[./]|^\w:|^@oxc-project|^\0/.test(id) } }),
    ...config,
  });
  writeFileSync(stamp, current);
}
