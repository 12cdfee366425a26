// Finds the edges in a picture, with a kernel that works on it in place. Usage: main.js INPUT [OUTPUT] [WORKERS]

import { readFileSync, writeFileSync } from 'node:fs';
import { startMaster } from 'cyclepool';
import { PNG } from 'pngjs';
import type edges from './module.js';
import { findEdgesSerially } from './steps.js';

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

function read(file: string): PNG {
  try {
    const bytes = readFileSync(file);
    if (bytes.toString('latin1', 0, 4) !== '\x89PNG') fail(`${file} is not a PNG file.`);
    return PNG.sync.read(bytes);
  } catch (error) {
    fail(`Cannot read ${file} as a PNG file: ${(error as Error).message}`);
  }
}

const [input, output = 'edges.png', count] = process.argv.slice(2);
if (input === undefined || !/^[1-9]\d*$/.test(count ?? '1'))
  fail('Usage: main.js INPUT [OUTPUT] [WORKERS], with a PNG file and at least 1 worker');
const { width, height, data } = read(input);

await using master = await startMaster<typeof edges>({
  modules: [new URL('./module.js', import.meta.url)],
  workers: count === undefined ? undefined : Number(count),
  wasm: true,
});
const pool = master.createPool();
const plane = (): Uint8Array => pool.array(Uint8Array, width * height);
const picture = { width, height, pixels: pool.copy(data), scratch: plane(), edges: plane() };

let began = performance.now();
const { length } = await master.parallel('findEdges', picture);
console.log(
  `A team of ${length} took ${Math.round(performance.now() - began)} ms for ${width} × ${height} pixels.`,
);

const png = Object.assign(new PNG(), { width, height, data: Buffer.from(picture.edges) });
writeFileSync(output, PNG.sync.write(png, { colorType: 0, inputColorType: 0 }));
console.log(`The picture is ${output}.`);

began = performance.now();
const agrees = png.data.equals(findEdgesSerially(new Uint8Array(data), width, height));
console.log(
  `JavaScript on one thread took ${Math.round(performance.now() - began)} ms, and got ${agrees ? 'the same' : 'OTHER'} pixels.`,
);
if (!agrees) process.exitCode = 1;
