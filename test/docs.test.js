// Every JavaScript and TypeScript sample in the docs is compiled and run. A sample that starts with
// `// NAME` is that file, for other samples of its page to load. `// → TEXT` is a line that it prints.

import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from './compile.js';
import { inRepository, launchNode, tempFolder } from './helpers.js';

const pages = [
  'README.md',
  ...readdirSync(inRepository('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(inRepository(page), 'utf8');
const samplesOf = (page) => [...read(page).matchAll(/^```(ts|js)\n(.*?)^```/gms)];

test.each(pages.filter((page) => samplesOf(page).length > 0))(
  'the samples of %s print what they say',
  async (page) => {
    const folder = tempFolder();
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(inRepository(''), join(folder, 'node_modules/cyclepool'));
    symlinkSync(inRepository('node_modules/comlink'), join(folder, 'node_modules/comlink'));
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    const samples = samplesOf(page).map(([, language, source], i) => {
      const file = join(folder, /^\/\/ (\S+\.m?[jt]s)\b/.exec(source)?.[1] ?? `sample-${i}.${language}`);
      writeFileSync(file, source);
      return { file, prints: [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join('') };
    });

    expect(
      compile(
        samples.map(({ file }) => file).filter((file) => /\.m?ts$/.test(file)),
        true,
      ),
    ).toEqual([]);
    for (const { file, prints } of samples) {
      expect(await launchNode([file.replace(/ts$/, 'js')], { cwd: folder }).ended).toEqual({
        code: 0,
        stdout: prints,
        stderr: '',
      });
    }
  },
);

test.each(pages)('the links of %s lead somewhere', (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
    join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(inRepository(target)))).toEqual([]);
});

test('the API reference names every export and error code', async () => {
  const codes = read('packages/core/src/errors.ts').match(/ERR_[A-Z_]+/g);
  const names = [...Object.keys(await import('cyclepool')), ...codes];
  expect(names.filter((name) => !read('docs/api.md').includes(name))).toEqual([]);
});
