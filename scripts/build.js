// Builds what is out of date: `node scripts/build.js [TARGET...]`. It leaves standard output alone,
// because `pnpm start --json` runs it first.

import { createHash } from 'node:crypto';
import { appendFileSync, copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import './install.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const PUBLIC_ENTRIES = { index: 'src/index.ts', core: 'packages/core/src/index.ts' };
// V8 cannot fold a constant that it has to load from another module.
const inputOptions = { optimization: { inlineConst: { mode: 'all', pass: 3 } } };
/** For the same reason core stays one file, although the loader of kernels, which is loaded late, uses only a part of it. */
const codeSplitting = {
  groups: [{ name: 'pools', test: /packages.core.src.(?!files|internal|kernel.(?!api)).*(?<!\.d)\.ts$/ }],
};

/** Those tools cannot follow how master/lifecycle/piscina-thread.ts loads these, which it hides from bundlers. */
const FOR_TRACERS = `
// Never called. It shows tools that trace files what threads need.
function neededByThreads() {
  return [require('piscina'), require('comlink'), require('./cyclepool-worker.cjs')];
}
`;

/** An ES module for Node, which gives the very objects and types that `require` gives. */
function writeWrapper(name) {
  const names = Object.keys(createRequire(import.meta.url)(`../dist/${name}.cjs`));
  // Tools that trace a program's files follow the call only if the function is named `require`.
  const source = `import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
export const { ${names.join(', ')} } = require('./${name}.cjs');
`;
  writeFileSync(`dist/${name}.node.js`, source);
  writeFileSync(`dist/${name}.d.ts`, `export * from './${name}.cjs';\n`);
}

/** Each file is compiled by itself, so that threads and processes can load theirs by URL. */
const fileByFile = (files) => ({
  entry: files.filter((file) => file.endsWith('.ts')),
  unbundle: true,
  dts: false,
  deps: { neverBundle: /^(?!@oxc-project)[@a-z][\w/.-]*$/ },
});

const targets = {
  package: {
    sources: ['src', 'packages/core/src', 'packages/workers/src'],
    outDir: 'dist',
    builds: () => [
      // For browsers and bundlers.
      { entry: PUBLIC_ENTRIES, inputOptions, outputOptions: { codeSplitting }, dts: false },
      // For Node, whose threads start sooner on CommonJS.
      {
        entry: { ...PUBLIC_ENTRIES, 'cyclepool-worker': 'packages/workers/src/thread/entry.ts' },
        inputOptions,
        format: 'cjs',
        outputOptions: { strict: true, codeSplitting },
        // So that a user's compiler knows Symbol.dispose, whatever its `lib`.
        banner: { dts: '/// <reference lib="esnext.disposable" />' },
        dts: { entry: Object.values(PUBLIC_ENTRIES), compilerOptions: { stripInternal: true } },
        clean: false,
      },
    ],
    finish() {
      appendFileSync('dist/index.cjs', FOR_TRACERS);
      Object.keys(PUBLIC_ENTRIES).forEach(writeWrapper);
    },
  },
  cli: {
    sources: ['packages/cli/src'],
    outDir: 'packages/cli/dist',
    builds: (files) => [
      { ...fileByFile(files.filter((file) => !/trace.(page|probe)./.test(file))), root: 'packages/cli/src' },
      // Node's --require takes only CommonJS.
      {
        entry: { 'trace/probe': 'packages/cli/src/trace/probe/main.ts' },
        format: 'cjs',
        dts: false,
        clean: false,
      },
      // For a script element.
      {
        entry: { 'trace/page': 'packages/cli/src/trace/page/main.ts' },
        platform: 'browser',
        dts: false,
        clean: false,
      },
    ],
  },
  examples: {
    root: 'examples',
    sources: ['access-log', 'bullmq', 'edges', 'heat', 'http-server', 'kd-tree', 'lifecycle'].map(
      (name) => `examples/${name}`,
    ),
    outDir: 'examples/dist',
  },
  bench: { root: 'packages/bench/src', sources: ['packages/bench/src'], outDir: 'packages/bench/dist' },
};

function sourceFiles(folders) {
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return files.filter((file) => /(?<!\.d)\.ts$|\.wasm$/.test(file)).sort();
}

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of ['scripts/build.js', 'package.json', 'tsconfig.base.json', ...files])
    hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(targets)) {
  const { sources, builds, finish, ...config } = targets[name];
  const files = sourceFiles(sources);
  const stamp = join(config.outDir, '.fingerprint');
  const current = fingerprint(files);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) continue;

  const { build } = await import('tsdown');
  for (const options of builds?.(files) ?? [fileByFile(files)]) {
    const common = {
      config: false,
      platform: 'node',
      target: 'node20',
      fixedExtension: false,
      logLevel: 'error',
    };
    await build({ ...common, ...config, ...options });
  }
  for (const file of files.filter((each) => each.endsWith('.wasm')))
    copyFileSync(file, join(config.outDir, relative(config.root, file)));
  finish?.();
  writeFileSync(stamp, current);
}
