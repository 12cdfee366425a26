import { readFileSync } from 'node:fs';
import { defineStruct, Heap, loadKernel } from '../src/index.js';

export const kernelFile = (name) => new URL(`fixtures/kernels/${name}.wasm`, import.meta.url);
export const kernelBytes = (name) => readFileSync(kernelFile(name));
export const Node = defineStruct('Node', { left: 'self', right: 'self', value: 'i32' });

/** A lone heap, with main.c in its pool `own`. */
export async function withKernel({ size = 2 ** 24, debug, ...options } = {}) {
  const heap = new Heap({ wasm: true, size, debug });
  const own = heap.createPool({ name: 'own' });
  const kernel = await loadKernel(own, kernelFile('main'), options);
  return { heap, own, kernel, c: kernel.exports };
}
