// The installed package after a tracer or webpack has had it, and on other runtimes.

import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inRepository, launch, launchNode, tempFolder } from '../helpers.js';
import { env, INSTALL_TIMEOUT, install, pack, sh } from './install.js';

const scratch = tempFolder(afterAll);
const app = join(scratch, 'app');
const read = (path) => readFileSync(inRepository(path), 'utf8');

const definition = (url) => `defineModule({ name: 'math', url: ${url}, tasks: { square: (n) => n * n } })`;
const job = (module) =>
  `startMaster({ modules: [${module}], workers: 2, unref: true }).then((master) => master.run('square', 3)).then(console.log);`;
const IMPORT = "import { defineModule, startMaster } from 'cyclepool';\n";
const REQUIRE = "const { defineModule, startMaster } = require('cyclepool');\n";
const FILES = {
  'tasks.mjs': `${IMPORT}export default ${definition('import.meta.url')};`,
  'tasks.cjs': `${REQUIRE}module.exports = ${definition('__filename')};`,
  'imports.mjs': `${IMPORT}import math from './tasks.mjs';\n${job('math')}`,
  'requires.cjs': REQUIRE + job("require('./tasks.cjs')"),
  'main.mjs': IMPORT + job("new URL('./tasks.mjs', import.meta.url)"),
  'webpack.config.mjs': /^```js\n(\/\/ webpack\.config\.mjs.*?)^```/ms.exec(read('docs/servers.md'))[1],
  'on-any-runtime.mjs': read('test/fixtures/on-any-runtime.mjs'),
};
const DONE = { code: 0, stdout: '9\n', stderr: '' };

beforeAll(() => {
  install(app, FILES, [pack(scratch), '@vercel/nft@1', 'webpack@5', 'webpack-cli@6', 'bun@1.5', 'deno@2.9']);
}, INSTALL_TIMEOUT);

test.each(['imports.mjs', 'requires.cjs', 'main.mjs'])(
  '%s runs on the files that @vercel/nft traces',
  async (entry) => {
    const { nodeFileTrace } = createRequire(join(app, entry))('@vercel/nft');
    const { fileList } = await nodeFileTrace([join(app, entry)], { base: app });
    const cwd = tempFolder();
    for (const file of fileList) cpSync(join(app, file), join(cwd, file));
    expect(await launchNode([entry], { cwd, env }).ended).toEqual(DONE);
  },
);

test("it runs when bundled by webpack, with the guide's configuration", async () => {
  sh(app, join(app, 'node_modules/.bin/webpack'));
  expect(await launchNode(['dist/main.mjs'], { cwd: app, env }).ended).toEqual(DONE);
});

test.each([
  ['node', process.execPath, [], []],
  ['bun', join(app, 'node_modules/.bin/bun'), [], ['a large gather', "a team's array"]],
  ['deno', join(app, 'node_modules/.bin/deno'), ['run', '--allow-all'], ['a large gather', "a team's array"]],
])('on %s, each feature works or is refused', async (_, command, args, refused) => {
  const options = { cwd: app, env: { ...env, DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(scratch, 'deno') } };
  const { code, stdout, stderr } = await launch(command, [...args, 'on-any-runtime.mjs'], options).ended;
  const lines = stdout.trim().split('\n');
  expect(lines.splice(-2), stderr).toEqual(['on demand: ok,ok', 'workers that have exited: 2']);
  expect(lines.filter((line) => !line.endsWith(': ok'))).toEqual(
    refused.map((name) => expect.stringMatching(`^${name}: ERR_UNSUPPORTED On Bun and Deno`)),
  );
  expect([code, lines.length]).toEqual([0, 16]);
});
