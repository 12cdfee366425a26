// Two tiny modules, which are put together here from the sections of WebAssembly's binary format.

import { type Memory, type WasmFunction, webAssembly } from '../web-assembly.js';

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const [TYPES, IMPORTS, FUNCTIONS, EXPORTS, CODE] = [1, 2, 3, 7, 10];
const [FUNCTION, MEMORY] = [0, 2];
const [FUNCTION_TYPE, I32] = [0x60, 0x7f];
const [LOCAL_GET, END] = [0x20, 0x0b];
/** Shared, with at least no page, and at most 2^15. */
const LIMITS = [3, 0, 0x80, 0x80, 2];
const MEMORY_COPY = [0xfc, 10, 0, 0];
const MEMORY_FILL = [0xfc, 11, 0];

// Each length is below 128, and so takes one byte.
const sized = (bytes: number[]): number[] => [bytes.length, ...bytes];
const section = (id: number, ...entries: number[][]): number[] => [
  id,
  ...sized([entries.length, ...entries.flat()]),
];
const text = (name: string): number[] => sized([...new TextEncoder().encode(name)]);
const type = (...counts: number[]): number[] => [
  FUNCTION_TYPE,
  ...counts.flatMap((n) => sized(Array(n).fill(I32))),
];

/** Instantiates a module whose one import is `value`. */
function instantiate(sections: number[][], value: unknown): Record<string, WasmFunction> {
  const { Instance, Module } = webAssembly();
  const module = new Module(Uint8Array.from([...HEADER, ...sections.flat()]));
  return new Instance(module, { env: { value } }).exports as Record<string, WasmFunction>;
}

const importOf = (...description: number[]): number[] =>
  section(IMPORTS, [...text('env'), ...text('value'), ...description]);

/** `memcpy`, `memmove` and `memset`. Each is one instruction, where JavaScript would go byte by byte on shared memory. */
export function bulkFunctions(memory: Memory): Record<string, WasmFunction> {
  // It has no locals, and returns its first argument.
  const body = (instruction: number[]): number[] =>
    sized([0, ...[0, 1, 2].flatMap((i) => [LOCAL_GET, i]), ...instruction, LOCAL_GET, 0, END]);
  const exported = (name: string, index: number): number[] => [...text(name), FUNCTION, index];
  const sections = [
    section(TYPES, type(3, 1)),
    importOf(MEMORY, ...LIMITS),
    section(FUNCTIONS, [0], [0]),
    section(EXPORTS, exported('memcpy', 0), exported('memmove', 0), exported('memset', 1)),
    section(CODE, body(MEMORY_COPY), body(MEMORY_FILL)),
  ];
  return instantiate(sections, memory);
}

/** A table takes no JavaScript function, but it takes one that a module has imported and exported again. */
export function asWasmFunction(
  fn: WasmFunction,
  signature: readonly [parameters: number, results: number],
): WasmFunction {
  const sections = [
    section(TYPES, type(...signature)),
    importOf(FUNCTION, 0),
    section(EXPORTS, [...text('fn'), FUNCTION, 0]),
  ];
  return instantiate(sections, fn).fn;
}
