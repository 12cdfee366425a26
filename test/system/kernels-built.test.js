// What needs compilers: the manual's page on kernels, and the binaries that are committed.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectSamePixels } from '../../examples/test/edges-check.js';
import { compileKernel, KERNELS } from '../../scripts/kernels.js';
import { inRepository, launch, tempFolder } from '../helpers.js';
import { createProject, expectSamplesToPrint, KERNELS_PAGE, samplesIn, writeSamples } from '../samples.js';

const [inC, inRustAndZig] = readFileSync(inRepository(KERNELS_PAGE), 'utf8').split('\n## Rust and Zig\n');

async function expectToBuildAndPrint(text) {
  const folder = createProject();
  writeSamples(folder, samplesIn(text, 'c|rust|zig'));
  for (const { source } of samplesIn(text, 'sh'))
    expect(await launch('sh', ['-e', '-c', source], { cwd: folder }).ended).toMatchObject({
      code: 0,
      stderr: '',
    });
  await expectSamplesToPrint(folder, text);
}

test("the manual's samples in C are built by its commands, and print what they say", () =>
  expectToBuildAndPrint(inC));

// Debian has no Zig. CI takes both from conda-forge, where it has micromamba.
test.skipIf(spawnSync('zig', ['version']).error !== undefined)('so are those in Rust and Zig', () =>
  expectToBuildAndPrint(inRustAndZig),
);

function rebuild(binary) {
  const output = join(tempFolder(), 'kernel.wasm');
  const [source, flags] = KERNELS[binary];
  compileKernel(source, output, flags);
  return output;
}

test('the edges example gets the same pixels when it is compiled anew', () =>
  expectSamePixels(rebuild('examples/edges/edges.wasm')));

test.each(Object.keys(KERNELS).filter((binary) => KERNELS[binary][2] === undefined))(
  '%s has the imports and exports of its source',
  (binary) => {
    const [fresh, committed] = [rebuild(binary), inRepository(binary)].map((file) => {
      const module = new WebAssembly.Module(readFileSync(file));
      return [WebAssembly.Module.imports(module), WebAssembly.Module.exports(module)];
    });
    expect(fresh).toEqual(committed);
  },
);
