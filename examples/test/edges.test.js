import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, encode } from 'fast-png';
import { expect, test } from 'vitest';
import { inRepository, launchExample, launchNode, tempFolder } from '../../test/helpers.js';
import { expectSamePixels } from './edges-check.js';

const PNG = inRepository('docs/lifecycle.png');

async function findEdges(picture, workers = '2') {
  const folder = tempFolder();
  const [input, output] = [join(folder, 'in.png'), join(folder, 'out.png')];
  writeFileSync(input, encode(picture));
  expect(await launchExample('edges/main.js', [input, output, workers]).ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(new RegExp(`^A team of ${workers} .*got the same pixels`, 's')),
  });
  return decode(readFileSync(output));
}

test('the kernel gets the pixels of JavaScript, at each width and height', () =>
  expectSamePixels(inRepository('examples/edges/edges.wasm')));

test('a step from black to grey becomes a soft line, from any kind of PNG', async () => {
  const [width, height] = [40, 3];
  const isGrey = (pixel) => Number(pixel % width >= 20);
  const fill = (Type, channels, value) =>
    Type.from({ length: width * height * channels }, (_, i) => isGrey(Math.floor(i / channels)) * value);
  // The blur makes the step 0, 4, 20, 44, 60, 64. Sobel gives four times the difference of a pixel's neighbours.
  const row = [...Array(17).fill(0), 16, 80, 160, 160, 80, 16, ...Array(17).fill(0)];
  for (const picture of [
    { channels: 1, data: fill(Uint8Array, 1, 64) },
    { channels: 3, data: fill(Uint8Array, 3, 64) },
    { channels: 4, depth: 16, data: fill(Uint16Array, 4, 64 * 257) },
    { channels: 1, data: fill(Uint8Array, 1, 1), palette: [0, 64].map((grey) => [grey, grey, grey]) },
  ]) {
    const { data, ...rest } = await findEdges({ width, height, ...picture });
    expect([rest, [...data]]).toMatchObject([{ width, height, channels: 1 }, [...row, ...row, ...row]]);
  }
});

test('it runs on a machine with 64 cores', async () => {
  const cores = 'data:text/javascript,import os from "node:os"; os.availableParallelism = () => 64';
  const args = ['--import', cores, inRepository('examples/dist/edges/main.js'), PNG];
  expect(await launchNode(args, { cwd: tempFolder() }).ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^A team of 64 .*edges.png.*got the same pixels/s),
  });
});

test('bad arguments and files are refused', async () => {
  const short = join(tempFolder(), 'short.png');
  writeFileSync(short, readFileSync(PNG).subarray(0, 5000));
  for (const [args, message] of [
    [[], /^Usage/],
    [[PNG, 'x.png', '0'], /^Usage/],
    [['none.png'], /^Cannot read none.png .*ENOENT/],
    [[inRepository('README.md')], /README.md is not a PNG file/],
    [[short], /^Cannot read .*short.png/],
  ]) {
    expect(await launchExample('edges/main.js', args).ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
  }
});
