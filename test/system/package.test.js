// The package as a new user gets it: installed with npm into an empty folder whose path has a space.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { compile } from '../compile.js';
import { inRepository, launchNode, tempFolder } from '../helpers.js';
import { brokenLinks, pagesOf } from '../manual.js';
import { env, INSTALL_TIMEOUT, install, pack, sh } from './install.js';

const scratch = tempFolder(afterAll);

const definition = (
  types,
  more = '',
) => `defineModule({ name: 'squares', tasks: { squares(n${types ? ': number' : ''}, task) {
  const squares = new PoolArray(task.pool, Float64Array);
  for (let i = 0; i < n; i++) squares.push(i * i);
  return squares.view();
} ${more} } })`;
const job = (module) => `startMaster({ modules: ['${module}'], workers: 2 }).then(async (master) => {
  const results = await Promise.all([master.run('squares', 3), master.run('squares', 100000)]);
  console.log(String(results[0]), results[1].length);
  await master.quit();
});`;
const IMPORT = "import { defineModule, PoolArray, startMaster } from 'cyclepool';\n";
const REQUIRE = "const { defineModule, PoolArray, startMaster } = require('cyclepool');\n";
const KERNEL_MODULE = `defineModule({ name: 'kernel', tasks: { async sum(values, { pool }) {
  const { exports } = await loadKernel(pool, 'main.wasm');
  return exports.sum(pool.from(values), 0, values.length);
} } })`;
const kernelJob = (
  module,
) => `startMaster({ modules: ['${module}'], workers: 1, wasm: true }).then(async (master) => {
  const pool = new core.Heap({ wasm: true }).createPool();
  const { exports } = await core.loadKernel(pool, 'main.wasm');
  console.log(await master.run('sum', new Float64Array([1, 2, 3])), exports.count());
  await master.quit();
});`;
const FILES = {
  'kernel.mjs': `import { defineModule, loadKernel } from 'cyclepool';\nexport default ${KERNEL_MODULE};`,
  'kernel.cjs': `const { defineModule, loadKernel } = require('cyclepool');\nmodule.exports = ${KERNEL_MODULE};`,
  'kernel-main.mjs': `${IMPORT}import * as core from 'cyclepool/core';\n${kernelJob('./kernel.mjs')}`,
  'kernel-main.cjs': `${REQUIRE}const core = require('cyclepool/core');\n${kernelJob('./kernel.cjs')}`,
  'kernel-types.mts': `import { Heap, type Kernel, loadKernel } from 'cyclepool/core';
const pool = new Heap({ wasm: true }).createPool();
const options = { imports: { callback: (value: number) => value }, stackSize: 65536 };
export const kernel: Kernel<{ count(): number }> = await loadKernel(pool, new URL('file:///main.wasm'), options);
export const count: number = kernel.withPool(pool, () => kernel.exports.count());`,
  'main.wasm': readFileSync(inRepository('packages/core/test/fixtures/kernels/main.wasm')),
  'my task.mjs': `${IMPORT}export default ${definition()};`,
  'my task.cjs': `${REQUIRE}module.exports = ${definition(false, ", echo: (value) => value, isMainThread: () => require('node:worker_threads').isMainThread")};`,
  'my task.mts': `${IMPORT}export default ${definition(true)};`,
  'my task.ts': `${IMPORT}export default ${definition(true)};`,
  'main.mjs': IMPORT + job('./my task.mjs'),
  'main.cjs': REQUIRE + job('./my task.cjs'),
  'main.mts': IMPORT + job('./my task.mts'),
  'main.ts': IMPORT + job('./my task.ts'),
  'plain-main.mjs': IMPORT + job('./my task.mts'),
  'both.mjs': `import { createRequire } from 'node:module';
import * as imported from 'cyclepool';
import * as core from 'cyclepool/core';
const required = createRequire(import.meta.url)('cyclepool');
for (const [one, other] of [[imported, required], [required, imported], [core, required]]) {
  const pool = new one.Heap({ size: 65536 }).createPool();
  const array = new other.PoolArray(pool, Int32Array);
  console.log(array.push(7), pool instanceof other.Pool, other.runFileCleanup(pool, 99));
}`,
  'using.mts': `import { Heap, startMaster } from 'cyclepool';
async function main() {
  await using master = await startMaster({ modules: ['./my task.mjs'], workers: 1, onEvent: ({ type }) => type === 'master-exit' && console.log(type) });
  {
    using pool = new Heap({ size: 65536 }).createPool();
    pool.addCleanup(() => console.log('sync'));
    await using child = pool.child();
    child.addCleanup(async () => console.log('async'));
    using lease = await master.borrow('squares', 3);
    console.log(String(lease.value));
  }
  console.log(master.stats()[0].leases);
}
await main();`,
  'squares.test.js': `${REQUIRE}
test.each([{ modules: [require.resolve('./my task.cjs')], workers: 2 }, { modules: [require('./my task.cjs')], threads: false }])('%o', async (options) => {
  const master = await startMaster(options);
  try {
    expect([...(await master.run('squares', 3))]).toEqual([0, 1, 4]);
    expect(await master.run('squares', 100000)).toHaveLength(100000);
    const value = { list: [1, { date: new Date(0) }], map: new Map([[1, 2]]), bytes: new Uint8Array([1]) };
    expect(await master.run('echo', value)).toStrictEqual(value);
    expect(await master.run('isMainThread')).toBe(options.threads === false);
    await expect(master.run('missing')).rejects.toThrow(require('cyclepool').CyclepoolError);
  } finally {
    await master.quit();
  }
});`,
  'kernel.spec.js': `const { Heap, loadKernel } = require('cyclepool');
test('a kernel', async () => {
  const pool = new Heap({ wasm: true }).createPool();
  const { exports } = await loadKernel(pool, 'main.wasm');
  expect(exports.sum(pool.from(new Float64Array([1, 2, 3])), 0, 3)).toBe(6);
});`,
};
const SETUPS = {
  'setup.mjs': 'export const input = () => 3;',
  'setup.cjs': 'module.exports = { input: () => 3 };',
  'setup.mts': 'export const input = (): number => 3;',
};
const DONE = { code: 0, stdout: '0,1,4 100000\n' };

function createApp(name, ...packages) {
  const app = join(scratch, name);
  install(app, { ...FILES, ...SETUPS }, packages);
  return (...args) => launchNode(args, { cwd: app, env }).ended;
}

/** For the files with that extension. */
function expectCommandsToWork(app, extension, ...prefix) {
  const npx = (...args) => sh(app, 'env', ...prefix, 'npx', '--no', 'cyclepool', ...args);
  const flags = ['--setup', `setup.${extension}`, '--workers', '1', '--quick', '--json'];
  const { results, noThreads } = JSON.parse(npx('bench', `my task.${extension}`, 'squares', ...flags));
  expect([results[0].throughput > 0, noThreads.throughput > 0]).toEqual([true, true]);
  expect(npx('trace', `main.${extension}`)).toBe(DONE.stdout);
  expect(readFileSync(join(app, 'cyclepool-trace.html'), 'utf8')).toMatch(
    new RegExp(`"kind":"worker".*task\\.${extension}.*"reason":"quit"`),
  );
}

test('it installs from a git URL, and runs a parallel job', { timeout: INSTALL_TIMEOUT }, async () => {
  const repository = join(scratch, 'repository');
  const files = sh(
    inRepository(''),
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ).split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(inRepository(name)))) {
    mkdirSync(dirname(join(repository, file)), { recursive: true });
    cpSync(inRepository(file), join(repository, file));
  }
  sh(repository, 'git', 'init', '--quiet');
  sh(repository, 'git', 'add', '.');
  sh(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--quiet',
    '--message',
    'Snapshot',
  );
  const node = createApp('from git', `git+${decodeURI(pathToFileURL(repository))}`);
  expect(await node('main.mjs')).toMatchObject(DONE);
  expectCommandsToWork(join(scratch, 'from git'), 'mjs');
});

describe('from the tarball', () => {
  const app = join(scratch, 'from tarball');
  let tarball;
  let node;

  beforeAll(() => {
    tarball = pack(scratch);
    node = createApp('from tarball', tarball, 'tsx@4', 'jest@30');
  }, INSTALL_TIMEOUT);

  test.each([
    [['publint', 'run', '--strict'], /All good/],
    [['attw', '--profile', 'esm-only', '--no-color'], /node16 \(from ESM\)/],
  ])('%s finds nothing', ([tool, ...args], verdict) => {
    // Each exits with an error code if it does.
    expect(sh(scratch, inRepository(`node_modules/.bin/${tool}`), ...args, tarball)).toMatch(verdict);
  });

  test.each([
    ['ESM', ['main.mjs']],
    ['CommonJS', ['main.cjs']],
    ['TypeScript, with node --import tsx', ['--import', 'tsx', 'main.mts']],
    ['TypeScript as CommonJS, with node --import tsx', ['--import', 'tsx', 'main.ts']],
    ['TypeScript, with the tsx command', ['node_modules/tsx/dist/cli.mjs', 'main.mts']],
    ['TypeScript as CommonJS, with the tsx command', ['node_modules/tsx/dist/cli.mjs', 'main.ts']],
    ['ESM, from --eval', ['--input-type=module', '--eval', FILES['main.mjs']]],
    ['ESM, beside flags that only a process takes', ['--max-old-space-size=512', '--expose-gc', 'main.mjs']],
  ])('a job runs as %s', async (_, args) => {
    const result = await node(...args);
    expect(result, result.stderr).toMatchObject(DONE);
  });

  test.each([
    ['ESM', 'mjs'],
    ['CommonJS', 'cjs'],
    ['TypeScript', 'mts', ...(process.features.typescript ? [] : ['NODE_OPTIONS=--import tsx'])],
  ])('npx runs bench and trace on %s', (_, ...args) => expectCommandsToWork(app, ...args));

  test.skipIf(process.features.typescript)(
    'bench says what to do about TypeScript that Node cannot load',
    () => {
      expect(() => expectCommandsToWork(app, 'mts')).toThrow(/NODE_OPTIONS="--import tsx"/);
    },
  );

  test("the manual's links lead somewhere in the installed package", () => {
    const root = join(app, 'node_modules/cyclepool');
    expect(pagesOf(root)).toEqual(pagesOf(inRepository('')));
    expect(pagesOf(root).flatMap((page) => brokenLinks(root, page))).toEqual([]);
  });

  test('importing it loads nothing of the command', async () => {
    const source = "require('cyclepool'); console.log(Object.keys(require.cache).join('\\n'))";
    const files = (await node('--eval', source)).stdout.trim().split('\n');
    expect(files.filter((file) => !/cyclepool.dist.[^/]+$/.test(file))).toEqual([]);
  });

  test.each(['mjs', 'cjs'])('a kernel runs in a worker and in a lone heap, from .%s', async (extension) => {
    expect(await node(`kernel-main.${extension}`)).toEqual({ code: 0, stdout: '6 101\n', stderr: '' });
  });

  test.each(['mjs', 'cjs'])(
    "only a program with a kernel loads the kernel's chunk, from .%s",
    async (extension) => {
      const dist = join(app, 'node_modules/cyclepool/dist');
      for (const name of readdirSync(dist).filter((each) => each.startsWith('load-'))) {
        renameSync(join(dist, name), join(scratch, name));
        onTestFinished(() => renameSync(join(scratch, name), join(dist, name)));
      }
      expect(await node(`main.${extension}`)).toEqual({ ...DONE, stderr: '' });
      expect(await node(`kernel-main.${extension}`)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/Cannot find module '.*load-/),
      });
    },
  );

  test('the types of kernels need no DOM lib', () => {
    expect(compile([join(app, 'kernel-types.mts')], false)).toEqual([]);
  });

  test("bundled for a browser, core needs nothing of Node, and keeps the kernel's chunk apart", () => {
    const { metafile, warnings } = buildSync({
      stdin: { contents: "export * from 'cyclepool/core';", resolveDir: app },
      bundle: true,
      splitting: true,
      platform: 'browser',
      format: 'esm',
      outdir: join(app, 'browser'),
      write: false,
      metafile: true,
      logLevel: 'silent',
    });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
    expect([warnings, imports.filter(({ external }) => external)]).toEqual([[], []]);
    expect(imports.filter(({ path }) => /load-/.test(path))).toMatchObject([{ kind: 'dynamic-import' }]);
  });

  test('under jest as it comes, it can be required, and runs a CommonJS module with threads and without', async () => {
    const { code, stderr } = await node('node_modules/jest/bin/jest.js', 'squares');
    expect(stderr).toMatch(/Tests: +2 passed, 2 total/);
    expect(stderr).not.toMatch(/did not exit|Warning/);
    expect(code).toBe(0);
  });

  test('under jest as it comes, a kernel loads from a file', async () => {
    const { code, stderr } = await node('node_modules/jest/bin/jest.js', 'kernel.spec');
    expect(stderr).toMatch(/Tests: +1 passed, 1 total/);
    expect(code).toBe(0);
  });

  test('a program that both requires and imports it can pass pools from one to the other', async () => {
    expect(await node('both.mjs')).toEqual({ code: 0, stdout: '1 true false\n'.repeat(3), stderr: '' });
  });

  test('`using`, as TypeScript compiles it, works on the oldest Node that the package names', {
    timeout: INSTALL_TIMEOUT,
  }, async () => {
    const [oldest] = /\d+\.\d+\.\d+/.exec(
      JSON.parse(readFileSync(inRepository('package.json'))).engines.node,
    );
    const folder = join(scratch, 'oldest');
    const name = `node-${process.platform}-${process.arch}`;
    sh(scratch, 'npm', 'install', '--no-save', '--prefix', folder, `${name}@${oldest}`);
    const binary = join(folder, 'node_modules', name, 'bin/node');
    expect(compile([join(app, 'using.mts')], true)).toEqual([]);
    expect(sh(app, binary, '--version')).toBe(`v${oldest}\n`);
    expect(sh(app, binary, 'using.mjs')).toBe('0,1,4\nasync\nsync\n0\nmaster-exit\n');
  });

  test('a library that was written for any release compiles, with its declarations', () => {
    cpSync(inRepository('test/fixtures/releases'), join(app, 'releases'), { recursive: true });
    const files = readdirSync(join(app, 'releases')).map((name) => join(app, 'releases', name));
    expect([files.length, compile(files, true)]).toEqual([3, []]);
  });

  test('TypeScript runs natively where Node can, and elsewhere the error says what to do', async () => {
    const advice = { code: 1, stderr: expect.stringContaining('node --import tsx') };
    expect(await node('plain-main.mjs')).toMatchObject(process.features.typescript ? DONE : advice);
  });

  test.each(['esm', 'cjs'])(
    'bundled as %s, it says at once what to mark external, and then works',
    async (format) => {
      const outfile = join(app, `bundle.${format === 'esm' ? 'mjs' : 'cjs'}`);
      const bundle = (external) => {
        buildSync({
          entryPoints: [join(app, 'main.mjs')],
          bundle: true,
          platform: 'node',
          format,
          outfile,
          external,
          logLevel: 'silent',
        });
        return node(outfile);
      };
      expect(await bundle([])).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/CyclepoolError.*--external:cyclepool/),
      });
      expect(await bundle(['cyclepool'])).toMatchObject(DONE);
    },
  );
});
