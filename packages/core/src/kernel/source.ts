// From what a user gives as a kernel's source to a WebAssembly.Module.

import { invalidArgument } from '../arguments.js';
import { toBytes } from '../bytes.js';
import { messageOf } from '../errors.js';
import { webAssembly } from '../web-assembly.js';
import { cannotLoad } from './errors.js';

export interface Compiled {
  readonly module: object;
  /** For errors. */
  readonly name: string;
}

const NAMELESS = 'the kernel';
const WASM_MAGIC = '0,97,115,109';

export async function compile(source: unknown): Promise<Compiled> {
  const tag = Object.prototype.toString.call(source).slice(8, -1);
  if (tag === 'WebAssembly.Module') return { module: source as object, name: NAMELESS };
  if (ArrayBuffer.isView(source)) return compileBytes(toBytes(source), NAMELESS);
  if (tag.endsWith('ArrayBuffer')) return compileBytes(new Uint8Array(source as ArrayBuffer), NAMELESS);
  if (tag !== 'URL' && (typeof source !== 'string' || source === ''))
    throw invalidArgument('source', "a file's URL or path, bytes, or a WebAssembly.Module", source);
  const location = String(source);
  const name = location.startsWith('data:') ? NAMELESS : `the kernel ${location}`;
  const bytes = await read(location).catch((cause) => {
    throw cannotLoad(name, `it cannot be read. ${messageOf(cause)}`, cause);
  });
  return compileBytes(bytes, name);
}

async function read(location: string): Promise<Uint8Array> {
  if (globalThis.process?.versions?.node !== undefined && !/^(https?|data|blob):/.test(location)) {
    // A browser's bundler must not see the name.
    const id = ['node', 'fs/promises'].join(':');
    const { getBuiltinModule } = process as { getBuiltinModule?: (id: string) => unknown };
    const files = getBuiltinModule?.(id) ?? (await import(/* webpackIgnore: true */ /* @vite-ignore */ id));
    const { readFile } = files as typeof import('node:fs/promises');
    return readFile(location.startsWith('file:') ? new URL(location) : location);
  }
  const response = await fetch(location);
  if (!response.ok) throw new Error(`The server has answered with status ${response.status}.`);
  return new Uint8Array(await response.arrayBuffer());
}

async function compileBytes(bytes: Uint8Array, name: string): Promise<Compiled> {
  if (bytes.subarray(0, 4).join() !== WASM_MAGIC) {
    const what = bytes.length === 0 ? 'it is empty' : 'it does not start with "\\0asm"';
    throw cannotLoad(name, `${what}, so it is not a WebAssembly binary.`);
  }
  try {
    // A copy, since shared bytes are refused.
    return { module: await webAssembly().compile(new Uint8Array(bytes)), name };
  } catch (cause) {
    throw cannotLoad(name, `it is not valid WebAssembly. ${messageOf(cause)}`, cause);
  }
}
