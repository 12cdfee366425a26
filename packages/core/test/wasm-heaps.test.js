import { expect, test } from 'vitest';
import { Heap, inspectHeap } from '../src/index.js';
import { expectCode, expectEmpty, KiB, MiB } from './helpers.js';
import { withKernel } from './kernel-helpers.js';

test('a heap with wasm: true lies behind the first 64 KiB of a memory of 2 GiB', () => {
  const heap = new Heap({ wasm: true });
  heap.createPool({ name: 'mine' });
  expect([heap.buffer.byteLength, heap.offset, heap.stats().size]).toEqual([2 ** 31, 64 * KiB, 256 * MiB]);
  expect(inspectHeap(structuredClone(heap.buffer), heap.offset).pools[0].name).toBe('mine');
  expectCode(() => inspectHeap(heap.buffer), 'ERR_INVALID_ARGUMENT', /its offset/);
});

test('any heap tells its offset', () => {
  const buffer = new SharedArrayBuffer(MiB);
  expect([new Heap({ size: MiB }).offset, new Heap({ buffer, offset: 48 }).offset]).toEqual([0, 48]);
});

test('the largest one can be filled to its last byte, and still knows its posted views', async () => {
  const { heap, own, c } = await withKernel({ size: 2 ** 31 - 64 * KiB });
  const size = heap.stats().largestFree;
  const end = heap.alloc(size) + size;
  const last = structuredClone(new Uint8Array(heap.buffer, end - 64, 64));
  c.fill(last, 0, 64, 255);
  expect([end, c.echo(structuredClone(last)), last[63]]).toEqual([2 ** 31 - 32, end - 64, 255]);
  heap.free(end - size);
  own.destroy();
  expectEmpty(heap);
});

test('a write through a null pointer harms nothing', async () => {
  const { heap, own, c } = await withKernel();
  const values = own.from(Float64Array.of(1, 2));
  c.fill(null, 0, 64 * KiB, 255);
  heap.check();
  expect(c.sum(structuredClone(values), 0, 2)).toBe(3);
});

test.each([
  [{ wasm: 1 }, /wasm must be a boolean/],
  [{ wasm: true, size: 2 ** 31 }, /size .* to 2147418112/],
  [{ wasm: true, buffer: new SharedArrayBuffer(MiB) }, /buffer must be left out with wasm/],
  [{ wasm: true, offset: 16 }, /offset/],
])('refuses %j', (options, message) => {
  expectCode(() => new Heap(options), 'ERR_INVALID_ARGUMENT', message);
});

test('hundreds of them can be made and dropped', () => {
  for (let i = 0; i < 300; i++) expect(new Heap({ wasm: true, size: MiB }).stats().size).toBe(MiB);
});
