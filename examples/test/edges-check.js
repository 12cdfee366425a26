import { Heap, loadKernel } from 'cyclepool';
import { expect } from 'vitest';
import { seeded } from '../../packages/core/test/seeded.js';
import { findEdgesSerially, planOf } from '../dist/edges/steps.js';

/** Holds a binary of edges.c to the serial version, on sizes around those of its vectors, and in debug mode. */
export async function expectSamePixels(binary) {
  const heap = new Heap({ wasm: true, debug: true });
  const { exports } = await loadKernel(heap.createPool(), binary);
  const random = seeded(1);
  for (let width = 1; width <= 70; width++) {
    for (const height of [1, 2, 3, 6, 19]) {
      const pool = heap.createPool();
      const [pixels, scratch, edges] = [4, 1, 1].map((bytes) =>
        pool.array(Uint8Array, bytes * width * height),
      );
      // Stark ones reach the most that a pixel can hold.
      for (const i of pixels.keys()) pixels[i] = width % 2 === 0 ? random(256) : 255 * ((i >> 4) % 2);
      const cut = random(height + 1);
      for (const [step, source, target] of planOf({ pixels, scratch, edges })) {
        exports[step](source, target, width, height, cut, height);
        exports[step](source, target, width, height, 0, cut);
      }
      expect([...edges], `${width} × ${height}`).toEqual([...findEdgesSerially(pixels, width, height)]);
      pool.destroy();
    }
  }
}
