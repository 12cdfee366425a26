// Modules that are passed as themselves, with a `url`, and scripts that are their own module.

import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepository, launchNode } from '../../../test/helpers.js';
import { WASM } from './fixtures/mode.js';
import { tempFolder } from './helpers.js';

const IMPORTS = `import { isMainThread } from 'node:worker_threads';
import { defineModule, startMaster } from 'cyclepool';
`;
const define = (url = 'import.meta.url') =>
  `defineModule({ name: 'math', url: ${url}, tasks: { square: (n) => n * n } })`;
const job = (module, more = '') =>
  `startMaster({ modules: [${module}], workers: 2, unref: true, wasm: ${WASM}, ${more} }).then((master) => master.run('square', 3)).then(console.log)`;
const WORKS = { code: 0, stdout: '9\n', stderr: '' };
const fails = (message) => ({ code: 1, stdout: '', stderr: expect.stringMatching(message) });

/** Runs the first of the files. */
function run(files) {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inRepository(''), join(cwd, 'node_modules/cyclepool'));
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(cwd, name), name.endsWith('.mjs') ? IMPORTS + text : text);
  return launchNode([Object.keys(files)[0]], { cwd }).ended;
}

test.each([
  [
    'a named export',
    { 'main.mjs': `export const math = ${define()}; if (isMainThread) await ${job('math')};` },
  ],
  [
    'a default export',
    { 'main.mjs': `const math = ${define()}; export default math; if (isMainThread) await ${job('math')};` },
  ],
  [
    'another file',
    {
      'main.mjs': `import { math } from './math.mjs'; await ${job('math')};`,
      'math.mjs': `export const math = ${define()};`,
    },
  ],
  [
    'CommonJS',
    {
      'main.cjs': `const { defineModule, startMaster } = require('cyclepool');
module.exports = ${define('__filename')};
if (require('node:worker_threads').isMainThread) ${job('module.exports')};`,
    },
  ],
])('a module can be passed as itself, from %s', async (_, files) => {
  expect(await run(files)).toEqual(WORKS);
});

test.each([
  ['no guard, awaited', `export const math = ${define()}; await ${job('math')};`, /if \(isMainThread\)/],
  [
    'no export',
    `const math = ${define()}; if (isMainThread) await ${job('math')};`,
    /does not export the module "math"/,
  ],
  [
    'no url',
    `export const math = ${define('undefined')}; if (isMainThread) await ${job('math')};`,
    /url of module "math".*import\.meta\.url/,
  ],
  [
    'an await of its own import, beside a timer',
    `export default ${define()}; if (isMainThread) { setInterval(() => {}, 1000); await startMaster({ modules: [import.meta.url], startTimeout: Infinity, wasm: ${WASM} }); }`,
    /never finishes loading.*url: import\.meta\.url/,
  ],
  [
    'an await of its own import that no stack shows',
    `export default ${define()}; if (isMainThread) { setInterval(() => {}, 1000); await new Promise((_, reject) => setImmediate(() => ${job('import.meta.url', 'startTimeout: 1')}.catch(reject))); }`,
    /has not finished loading in the master/,
  ],
])('a script with %s is told what to do', async (_, source, message) => {
  expect(await run({ 'main.mjs': source })).toEqual(fails(message));
});

test('a worker may start a master of its own on another module', async () => {
  const files = {
    'main.mjs': `await ${job("'./outer.mjs'")};`,
    'outer.mjs': `const inner = isMainThread || await startMaster({ modules: ['./inner.mjs'], workers: 1, wasm: ${WASM} });
export default { name: 'outer', tasks: { square: (n) => inner.run('square', n) }, exitProcess: () => inner.quit() };`,
    'inner.mjs': `export default ${define()};`,
  };
  expect(await run(files)).toEqual(WORKS);
});

test.each([
  ['threads that have started early', '', 'undefined'],
  ['preloads', "execArgv: ['--require', './preload.cjs']", 'new'],
])('what initModule changes in the environment reaches %s', async (_, options, preloaded) => {
  const files = {
    'main.mjs': `import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
const atLoad = [process.env.ADDED, process.env.GONE, getEnvironmentData('added'), getEnvironmentData('gone'), globalThis.preloaded];
export const module = defineModule({ name: 'env', url: import.meta.url, tasks: { square: () => atLoad.map(String).join() }, initModule() {
  process.env.ADDED = 'new';
  delete process.env.GONE;
  setEnvironmentData('added', 'data');
  setEnvironmentData('gone', undefined);
} });
if (isMainThread) {
  process.env.GONE = 'old';
  setEnvironmentData('gone', 'old');
  await ${job('module', options)};
}`,
    'preload.cjs': 'globalThis.preloaded = process.env.ADDED;',
  };
  expect(await run(files)).toEqual({ ...WORKS, stdout: `new,undefined,data,undefined,${preloaded}\n` });
});
