// A real C library as a kernel: stb_image decodes into tasks' pools, and agrees with two other decoders.
// It needs Debian's clang-19, lld-19, wasi-libc and libstb-dev.

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { startMaster } from 'cyclepool';
import * as png from 'fast-png';
import jpeg from 'jpeg-js';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { compileKernel, KERNELS } from '../../scripts/kernels.js';
import { inRepository, tempFolder } from '../helpers.js';

const WORKERS = 3;
/** Of 255. Decoders may round the inverse DCT and the conversion of colours differently. */
const JPEG_TOLERANCE = 4;
const SIZES = [
  [1, 1],
  [7, 5],
  [64, 33],
  [401, 299],
];

const scratch = tempFolder(afterAll);
const kernel = join(scratch, 'stb.wasm');

beforeAll(() => {
  const [, flags] = KERNELS['packages/core/test/fixtures/kernels/main.wasm'];
  // Without the rest of /usr/include, which is the host's.
  symlinkSync('/usr/include/stb', join(scratch, 'stb'));
  const headers = ['-nostdlibinc', '-isystem', '/usr/include/wasm32-wasi', '-isystem', scratch];
  compileKernel('test/fixtures/stb.c', kernel, [...flags, '--target=wasm32-wasi', ...headers]);
});

/** Slopes with some noise, which differ from channel to channel. */
function draw(width, height, channels, depth = 8) {
  return (depth === 16 ? Uint16Array : Uint8Array).from({ length: width * height * channels }, (_, i) => {
    const [pixel, channel] = [Math.floor(i / channels), i % channels];
    const slope = (pixel % width) * (channel + 1) + Math.floor(pixel / width) * (4 - channel) + 60 * channel;
    return slope * (depth === 16 ? 257 : 1) + (Math.imul(i + 1, 0x9e3779b1) >>> 28);
  });
}

function makePng([width, height], { channels, depth = 8, palette, interlace }) {
  const data = draw(width, height, channels, depth);
  const file = png.encode({ width, height, channels, depth, palette, data }, { interlace });
  const decoded = png.decode(file);
  const pixels = palette ? png.convertIndexedToRgb(decoded) : decoded.data;
  const name = `PNG ${width}×${height}, ${palette ? 'palette' : channels} × ${depth} bits ${interlace ?? ''}`;
  return { name, file, width, height, channels: palette ? 3 : channels, pixels, tolerance: 0 };
}

function makeJpeg([width, height], quality) {
  const file = new Uint8Array(jpeg.encode({ width, height, data: draw(width, height, 4) }, quality).data);
  const { data: pixels } = jpeg.decode(file, { useTArray: true, formatAsRGBA: false });
  const name = `JPEG ${width}×${height}, quality ${quality}`;
  return { name, file, width, height, channels: 3, pixels, tolerance: JPEG_TOLERANCE };
}

const PNG_TYPES = [
  ...[1, 2, 3, 4].map((channels) => ({ channels })),
  ...[1, 4].map((channels) => ({ channels, depth: 16 })),
  { channels: 3, interlace: 'Adam7' },
  { channels: 1, palette: Array.from({ length: 256 }, (_, i) => [i, 255 - i, (i * 7) % 256]) },
];
const IMAGES = SIZES.flatMap((size) => [
  ...PNG_TYPES.map((type) => makePng(size, type)),
  ...[30, 75, 100].map((quality) => makeJpeg(size, quality)),
]);
const LARGE = { PNG: makePng(SIZES.at(-1), { channels: 4 }), JPEG: makeJpeg(SIZES.at(-1), 90) };

function expectImage(actual, { name, width, height, channels, pixels, tolerance }) {
  const { data, worker, ...shape } = actual;
  expect({ ...shape, length: data.length }, name).toEqual({ width, height, channels, length: pixels.length });
  const worst = pixels.reduce((most, value, i) => Math.max(most, Math.abs(value - data[i])), 0);
  expect(worst, name).toBeLessThanOrEqual(tolerance);
}

describe.each([false, true])('with debug: %s', (debug) => {
  async function start() {
    const events = [];
    const master = await startMaster({
      modules: [inRepository('test/fixtures/stb-module.js')],
      workers: WORKERS,
      wasm: true,
      debug,
      config: { kernel },
      onEvent: ({ type }) => events.push(type),
    });
    onTestFinished(() => master.stop());
    const heaps = () => master.stats().map(({ heap: { used, largestFree } }) => ({ used, largestFree }));
    const atStart = heaps();
    events.length = 0;
    /** Also that no worker was replaced, whose successor would be empty anyway. */
    const expectEmpty = () => expect([heaps(), atStart.length, events]).toEqual([atStart, WORKERS, []]);
    /** One call for each worker, all at once. */
    const together = (method, files, action = 'decode') => {
      const arrivals = new Int32Array(new SharedArrayBuffer(8)).fill(WORKERS, 1);
      return files.map((file) => master[method]('together', { action, file, arrivals }));
    };
    return { master, expectEmpty, together };
  }

  const forEachWorker = (file) => Array(WORKERS).fill(file);

  async function expectRecovery({ master, expectEmpty }, image) {
    expectEmpty();
    const results = await master.broadcast('decode', image.file);
    expect(results).toHaveLength(WORKERS);
    for (const result of results) expectImage(result, image);
    expectEmpty();
  }

  test('run gives what the other decoders give', async () => {
    const { master, expectEmpty } = await start();
    const results = await Promise.all(IMAGES.map(({ file }) => master.run('decode', file)));
    for (const [i, image] of IMAGES.entries()) expectImage(results[i], image);
    expect(results.filter(({ data }) => data.buffer instanceof SharedArrayBuffer)).toEqual([]);
    expectEmpty();
  });

  test('so does borrow, in place, and all leases hold at once', async () => {
    const { master } = await start();
    const leases = await Promise.all(IMAGES.map(({ file }) => master.borrow('decode', file)));
    for (const [i, image] of IMAGES.entries()) expectImage(leases[i].value, image);
    expect(leases.map(({ value }) => value.data.buffer.byteLength)).toEqual(IMAGES.map(() => 2 ** 31));
  });

  test.each(['run', 'borrow'])('all workers decode different files at once, by %s', async (method) => {
    const { together } = await start();
    const images = IMAGES.slice(-WORKERS - 1, -1);
    const files = images.map(({ file }) => file);
    const answers = await Promise.all(together(method, files));
    const results = answers.map((answer) => (method === 'run' ? answer : answer.value));
    for (const [i, image] of images.entries()) expectImage(results[i], image);
    expect(new Set(results.map(({ worker }) => worker)).size).toBe(WORKERS);
  });

  test.each([
    ['PNG', 20],
    ['PNG', LARGE.PNG.file.length >> 1],
    ['JPEG', 100],
    ['JPEG', LARGE.JPEG.file.length >> 1],
  ])('a %s that is cut to %i bytes fails, and leaves nothing', async (format, length) => {
    const rig = await start();
    const image = LARGE[format];
    const outcomes = await Promise.allSettled(
      rig.together('run', forEachWorker(image.file.slice(0, length))),
    );
    expect(outcomes.map(({ reason }) => reason?.message)).toEqual(
      forEachWorker('stb_image cannot decode it'),
    );
    await expectRecovery(rig, image);
  });

  test.each(['PNG', 'JPEG'])('a trap in the midst of a %s leaves nothing', async (format) => {
    const rig = await start();
    const image = LARGE[format];
    const half = image.file.slice(0, image.file.length >> 1);
    const outcomes = await Promise.allSettled(rig.together('run', forEachWorker(half), 'trap'));
    for (const { reason } of outcomes) {
      expect(reason).toMatchObject({ name: 'RuntimeError', message: 'unreachable' });
      expect(reason.held).toBeGreaterThan(half.length);
    }
    await expectRecovery(rig, image);
  });
});
