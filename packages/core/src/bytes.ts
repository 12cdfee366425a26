// Zeroing and copying. On shared memory V8 runs Uint8Array's fill, and its set between unequal
// alignments, one byte at a time: 7 to 40 times slower than it could be.

import { invalidArgument } from './arguments.js';

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

/** A typed array class, such as `Float64Array`. */
export interface TypedArrayType<T extends ArrayBufferView> {
  readonly prototype: T;
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): unknown;
}

/** Node's Buffer fills with memcpy, whatever the alignment. Browsers have none. */
export const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;
const memcpyFill = NodeBuffer?.prototype.fill as
  | ((this: Uint8Array, pattern: Uint8Array, start: number, end: number) => void)
  | undefined;

const ZEROS = new Uint8Array(4096);
const encoder = new TextEncoder();

/** Zeroes `size` bytes from `start`, which is a multiple of 8. */
export function zero(u8: Uint8Array, f64: Float64Array, start: number, size: number): void {
  const first = start >> 3;
  const stop = first + (size >> 3);
  if (size < 32) for (let i = first; i < stop; i++) f64[i] = 0;
  else if (size <= 2048) zeroByFours(f64, first, stop - 4);
  else if (size < 8192 || memcpyFill === undefined) f64.fill(0, first, stop);
  else memcpyFill.call(u8, ZEROS, start, stop * 8);
  for (let i = stop * 8; i < start + size; i++) u8[i] = 0;
}

/** From `first` to the end of the four at `last`, which may overlap those before. */
function zeroByFours(f64: Float64Array, first: number, last: number): void {
  f64[last + 3] = f64[last + 2] = f64[last + 1] = f64[last] = 0;
  for (let i = first; i < last; i += 4) f64[i + 3] = f64[i + 2] = f64[i + 1] = f64[i] = 0;
}

/** Copies bytes `start` to `end` of `source` to `target` at `at`. The ranges must not overlap. */
export function copyBytes(
  target: Uint8Array,
  at: number,
  source: Uint8Array,
  start: number,
  end: number,
): void {
  const size = end - start;
  if (size <= 64) {
    for (let i = 0; i < size; i++) target[at + i] = source[start + i];
    return;
  }
  const part = size === source.length ? source : source.subarray(start, end);
  if (size < 256 || memcpyFill === undefined) target.set(part, at);
  else memcpyFill.call(target, part, at, at + size);
}

/** The bytes of a view, or the UTF-8 of a string. */
export function toBytes(data: string | ArrayBufferView): Uint8Array {
  if (data instanceof Uint8Array) return data;
  if (typeof data === 'string') return NodeBuffer?.from(data) ?? encoder.encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  throw invalidArgument('data', 'a string, a typed array or a DataView', data);
}

/** Gives the name of a typed array's built-in class, whatever a subclass says, and undefined for anything else. */
export const typeNameOf = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Uint8Array.prototype),
  Symbol.toStringTag,
)?.get as (this: unknown) => string | undefined;

/** Makes views of the same built-in class as a typed array, or Buffers for a Buffer. */
export function viewMakerFor(array: unknown): (...place: [SharedArrayBuffer, number, number]) => unknown {
  const name = typeNameOf.call(array);
  if (name === undefined)
    throw invalidArgument(
      'array',
      'a typed array, such as a Float64Array, or a container or a struct in a pool',
      array,
    );
  if (NodeBuffer?.isBuffer(array)) return (...place) => NodeBuffer.from(...place);
  return (...place) => new (typeNamed(name))(...place);
}

export function elementSize(type: TypedArrayType<ArrayBufferView>): number {
  const size = typeof type === 'function' ? type.BYTES_PER_ELEMENT : undefined;
  if (size === undefined) throw invalidArgument('type', 'a typed array class, such as Float64Array', type);
  return size;
}

/** The name of the built-in class that a type is, or extends. */
export function nameOfType(what: string, type: TypedArrayType<ArrayBufferView>): string {
  const isClass = typeof type === 'function' && type.BYTES_PER_ELEMENT !== undefined;
  const name = isClass ? typeNameOf.call(new type(ZEROS.buffer as never, 0, 0)) : undefined;
  if (name === undefined) throw invalidArgument(what, 'a typed array class, such as Float64Array', type);
  return name;
}

export function typeNamed(name: string): TypedArrayType<TypedArray> {
  return (globalThis as unknown as Record<string, TypedArrayType<TypedArray>>)[name];
}
