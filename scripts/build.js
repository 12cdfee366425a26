// Builds what is out of date: `node scripts/build.js [TARGET...]`. It leaves standard output alone,
// because `pnpm start --json` runs it first.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import './install.js';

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
    dts: { entry: ['src/index.ts', 'packages/core/src/index.ts'], compilerOptions: { stripInternal: true } },
    // V8 cannot fold a constant that it has to load from another module.
    inputOptions: { optimization: { inlineConst: { mode: 'all', pass: 3 } } },
  },
  examples: {
    root: 'examples',
    sources: ['access-log', 'bullmq', 'http-server', 'lifecycle'].map((name) => `examples/${name}`),
    outDir: 'examples/dist',
  },
  bench: { root: 'packages/bench/src', sources: ['packages/bench/src'], outDir: 'packages/bench/dist' },
};

function sourceFiles(folders) {
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return files.filter((file) => /(?<!\.d)\.ts$/.test(file)).sort();
}

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of ['scripts/build.js', 'package.json', 'tsconfig.base.json', ...files])
    hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(targets)) {
  const { sources, ...config } = targets[name];
  const files = sourceFiles(sources);
  const stamp = join(config.outDir, '.fingerprint');
  const current = fingerprint(files);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) continue;

  // Without an entry, each file is compiled by itself, so that workers can load theirs by URL.
  const fileByFile = {
    entry: files,
    unbundle: true,
    dts: false,
    deps: { neverBundle: /^(?!@oxc-project)[@a-z][\w/.-]*$/ },
  };
  const { build } = await import('tsdown');
  await build({
    config: false,
    platform: 'node',
    target: 'node20',
    fixedExtension: false,
    logLevel: 'error',
    ...(config.entry === undefined && fileByFile),
    ...config,
  });
  writeFileSync(stamp, current);
}
