// WebAssembly as it is used without cyclepool's loader.

import { readFileSync } from 'node:fs';

export interface Memory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number): number;
}

export const PAGE_SIZE = 2 ** 16;
/** Behind a module's stack and statics. */
export const FIRST_FREE = 4 * PAGE_SIZE;

type Maker<T = object> = new (...args: unknown[]) => T;
/** TypeScript declares it only together with the DOM. */
const { WebAssembly: wasm } = globalThis as unknown as {
  WebAssembly: Record<'Module' | 'Global' | 'Table', Maker> & {
    Instance: Maker<{ exports: never }>;
    Memory: Maker<Memory>;
  };
};

export function sharedMemory(bytes: number): Memory {
  return new wasm.Memory({ initial: Math.ceil(bytes / PAGE_SIZE), maximum: 2 ** 15, shared: true });
}

/** With a `memory`, the module is position-independent. It must use no stack, since all threads would share that. */
export function instantiate<Exports>(file: URL | string, memory?: Memory): Exports {
  const env = {
    memory,
    __memory_base: PAGE_SIZE,
    __table_base: 0,
    __stack_pointer: new wasm.Global({ value: 'i32', mutable: true }, FIRST_FREE),
    __indirect_function_table: new wasm.Table({ element: 'anyfunc', initial: 0 }),
    malloc: () => 0,
  };
  return new wasm.Instance(new wasm.Module(readFileSync(new URL(file))), { env }).exports;
}
