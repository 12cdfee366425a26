// All that a program without kernels loads of this folder.

import type { Pool } from '../heap-and-pool.js';

/** A WebAssembly module's instance, with its statics and its stack in a pool. It lives as long as that pool. */
// biome-ignore lint/suspicious/noExplicitAny: a module's types are not known, unless the user gives them
export interface Kernel<Exports = Record<string, any>> {
  /** The module's functions. A typed array, a struct or a `StructArray` as an argument goes as its address. */
  readonly exports: Exports;
  /** Runs `fn`, which is synchronous. Meanwhile the kernel allocates from `pool`, and what it allocates ends with that. */
  withPool<Result>(pool: Pool, fn: () => Result): Result;
}

export interface KernelOptions {
  /** By name: functions that the module may import, and the addresses of variables. They replace the loader's own. */
  imports?: object;
  /** In bytes. By default 1 MiB. */
  stackSize?: number;
}

/**
 * Loads a position-independent module into a pool of a heap that has `wasm: true`. `source` is a file's URL or path,
 * bytes, or a `WebAssembly.Module`.
 */
export async function loadKernel<Exports = Kernel['exports']>(
  pool: Pool,
  source: string | object,
  options: KernelOptions = {},
): Promise<Kernel<Exports>> {
  const { load } = await import('./load.js');
  return (await load(pool, source, options)) as Kernel<Exports>;
}
