// The part of the WebAssembly API that is used here. TypeScript declares it only together with the DOM.

import { CyclepoolError } from './errors.js';

export interface Memory {
  readonly buffer: SharedArrayBuffer;
}

export interface Global {
  value: number;
}

export interface Table {
  /** Returns the index of the first new slot. */
  grow(delta: number, value: unknown): number;
  set(index: number, value: unknown): void;
}

/** As WebAssembly calls it, or exports it. */
export type WasmFunction = (...args: unknown[]) => unknown;

export interface Import {
  readonly module: string;
  readonly name: string;
  readonly kind: 'function' | 'global' | 'memory' | 'table' | 'tag';
}

interface Api {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  Global: new (type: { value: 'i32'; mutable: boolean }, value: number) => Global;
  Table: new (type: { element: 'anyfunc'; initial: number }) => Table;
  Instance: new (module: object, imports: object) => { exports: Record<string, WasmFunction | Global> };
  Module: {
    new (bytes: Uint8Array): object;
    imports(module: object): Import[];
    exports(module: object): Omit<Import, 'module'>[];
    customSections(module: object, name: string): ArrayBuffer[];
  };
  LinkError: ErrorConstructor;
  compile(bytes: Uint8Array): Promise<object>;
}

export function webAssembly(): Api {
  const api = (globalThis as { WebAssembly?: unknown }).WebAssembly;
  if (api !== undefined) return api as Api;
  throw new CyclepoolError('ERR_UNSUPPORTED', 'This runtime has no WebAssembly, as under --jitless.');
}
