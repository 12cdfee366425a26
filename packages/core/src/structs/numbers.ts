// The kinds of field that hold one number. WebAssembly is little-endian.

import type { TypedArray, TypedArrayType } from '../bytes.js';

export interface NumberKind {
  /** For an inline array. Its elements have the field's size and alignment. */
  readonly array: TypedArrayType<TypedArray> & (new (length: number) => TypedArray);
  readonly type: 'number' | 'bigint' | 'boolean';
  read(view: DataView, at: number): unknown;
  write(view: DataView, at: number, value: never): void;
}

export const NUMBERS: Record<string, NumberKind> = {
  i8: {
    array: Int8Array,
    type: 'number',
    read: (view, at) => view.getInt8(at),
    write: (view, at, value) => view.setInt8(at, value),
  },
  u8: {
    array: Uint8Array,
    type: 'number',
    read: (view, at) => view.getUint8(at),
    write: (view, at, value) => view.setUint8(at, value),
  },
  i16: {
    array: Int16Array,
    type: 'number',
    read: (view, at) => view.getInt16(at, true),
    write: (view, at, value) => view.setInt16(at, value, true),
  },
  u16: {
    array: Uint16Array,
    type: 'number',
    read: (view, at) => view.getUint16(at, true),
    write: (view, at, value) => view.setUint16(at, value, true),
  },
  i32: {
    array: Int32Array,
    type: 'number',
    read: (view, at) => view.getInt32(at, true),
    write: (view, at, value) => view.setInt32(at, value, true),
  },
  u32: {
    array: Uint32Array,
    type: 'number',
    read: (view, at) => view.getUint32(at, true),
    write: (view, at, value) => view.setUint32(at, value, true),
  },
  i64: {
    array: BigInt64Array,
    type: 'bigint',
    read: (view, at) => view.getBigInt64(at, true),
    write: (view, at, value) => view.setBigInt64(at, value, true),
  },
  u64: {
    array: BigUint64Array,
    type: 'bigint',
    read: (view, at) => view.getBigUint64(at, true),
    write: (view, at, value) => view.setBigUint64(at, value, true),
  },
  f32: {
    array: Float32Array,
    type: 'number',
    read: (view, at) => view.getFloat32(at, true),
    write: (view, at, value) => view.setFloat32(at, value, true),
  },
  f64: {
    array: Float64Array,
    type: 'number',
    read: (view, at) => view.getFloat64(at, true),
    write: (view, at, value) => view.setFloat64(at, value, true),
  },
  bool: {
    array: Uint8Array,
    type: 'boolean',
    read: (view, at) => view.getUint8(at) !== 0,
    write: (view, at, value) => view.setUint8(at, value ? 1 : 0),
  },
};
