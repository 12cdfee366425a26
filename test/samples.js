// Runs the samples of a page of the manual. One that starts with `// NAME` is that file, for other samples of its page
// to load. `// → TEXT` is a line that it prints.

import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compile } from './compile.js';
import { inRepository, launchNode, tempFolder } from './helpers.js';

/** The page whose samples need compilers. */
export const KERNELS_PAGE = 'docs/kernels.md';

/** `languages` is a pattern. */
export const samplesIn = (text, languages = 'ts|js') =>
  [...text.matchAll(new RegExp(`^\`\`\`(${languages})\\n(.*?)^\`\`\``, 'gms'))].map(
    ([, language, source]) => ({ language, source }),
  );

/** A folder in which the package is installed. */
export function createProject() {
  const folder = tempFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(inRepository(''), join(folder, 'node_modules/cyclepool'));
  symlinkSync(inRepository('node_modules/comlink'), join(folder, 'node_modules/comlink'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

export function writeSamples(folder, samples) {
  return samples.map(({ language, source }, i) => {
    const file = join(
      folder,
      /^\/\/ (\S+\.(m?[jt]s|c|rs|zig))\b/.exec(source)?.[1] ?? `sample-${i}.${language}`,
    );
    writeFileSync(file, source);
    return { file, prints: [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join('') };
  });
}

export async function expectSamplesToPrint(folder, text) {
  const samples = writeSamples(folder, samplesIn(text));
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
}
