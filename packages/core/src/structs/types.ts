// The types that are inferred from a struct's definition.

import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';

interface Arrays {
  i8: Int8Array;
  u8: Uint8Array;
  i16: Int16Array;
  u16: Uint16Array;
  i32: Int32Array;
  u32: Uint32Array;
  i64: BigInt64Array;
  u64: BigUint64Array;
  f32: Float32Array;
  f64: Float64Array;
}
type Scalars = { [Kind in keyof Arrays]: Arrays[Kind][number] } & {
  bool: boolean;
  string: string;
  bytes: Uint8Array;
};
type Target = 'self' | { readonly size: number; readonly offsets: object };
type FieldType = keyof Scalars | readonly [keyof Arrays, number] | Target | readonly [Target];

/** A getter makes its key read-only, which shows without asking for its type. That may depend on this very struct. */
type IsGetter<Fields, Key extends keyof Fields> =
  (<T>() => T extends { [K in keyof Pick<Fields, Key>]: 0 } ? 1 : 2) extends <T>() => T extends {
    readonly [K in Key]: 0;
  }
    ? 1
    : 2
    ? true
    : false;

export type Definition<Fields> = {
  // biome-ignore lint/suspicious/noExplicitAny: for any other type, the compiler would ask for the getter's
  [Key in keyof Fields]: IsGetter<Fields, Key> extends true ? any : FieldType;
};

type ValueOf<Type, Fields> = Type extends keyof Scalars
  ? Scalars[Type]
  : Type extends readonly [infer Kind extends keyof Arrays, number]
    ? Arrays[Kind]
    : Type extends readonly (infer Element)[]
      ? StructArray<TargetOf<Element, Fields>> | null
      : TargetOf<Type, Fields> | null;
type TargetOf<Type, Fields> =
  Type extends StructType<infer Other> ? StructOf<Other> : Type extends string ? StructOf<Fields> : never;
/** The struct of a definition. It has a name so that declaration files can refer to it. */
export type StructOf<Fields> = { -readonly [Key in keyof Fields]: ValueOf<Fields[Key], Fields> };
type ValuesOf<Fields> = {
  readonly [Key in keyof Fields]?: Fields[Key] extends readonly [infer Kind extends keyof Arrays, number]
    ? ArrayLike<Arrays[Kind][number]>
    : Fields[Key] extends 'bytes'
      ? ArrayBufferView
      : ValueOf<Fields[Key], Fields>;
};

/** A struct of a type, as in `Struct<typeof Node>`: its handle, and also its plain copy. */
export type Struct<Type> = Type extends StructType<infer Fields> ? StructOf<Fields> : never;

/** Structs side by side. Its plain copy is an ordinary array. */
export interface StructArray<T> extends Iterable<T> {
  /** Never there. It tells this type from other lists. */
  readonly $isStructArray?: never;
  readonly length: number;
  /** Throws unless the index is below the length. */
  at(index: number): T;
}

type IsStructArray<T> =
  T extends StructArray<unknown> ? ('$isStructArray' extends keyof T ? true : false) : false;
type PartsOf<T> = T extends ArrayBufferView | ((...args: never) => unknown)
  ? never
  : T extends readonly (infer Element)[] | ReadonlyMap<unknown, infer Element> | ReadonlySet<infer Element>
    ? Element
    : T extends object
      ? KnownValues<T>
      : never;
type KnownValues<T> = {
  [Key in keyof T]: 0 extends 1 & T[Key] ? never : unknown extends T[Key] ? never : T[Key];
}[keyof T];
/** `Levels` has an element for each further level to look at. */
type HasStructArray<T, Levels = [0, 0, 0, 0, 0]> = 0 extends 1 & T
  ? false
  : true extends IsStructArray<T>
    ? true
    : Levels extends [0, ...infer Rest]
      ? HasStructArray<PartsOf<T>, Rest>
      : false;

/** What a copy of a value is: the same, but that each StructArray in it is an ordinary array. */
export type Copied<T> = true extends HasStructArray<T> ? WithArrays<T> & T : T;
export type WithArrays<T> =
  T extends StructArray<infer Element>
    ? IsStructArray<T> extends true
      ? { at(index: number): Copied<Element> } & Copied<Element>[]
      : { [Key in keyof T]: Copied<T[Key]> }
    : T extends Map<infer Key, infer Value>
      ? Map<Key, Copied<Value>>
      : T extends Set<infer Element>
        ? Set<Copied<Element>>
        : { [Key in keyof T]: Copied<T[Key]> };

/** What `defineStruct` returns. */
export interface StructType<Fields> {
  readonly name: string;
  /** The bytes of one struct, as C's `sizeof` on wasm32. */
  readonly size: number;
  readonly offsets: { readonly [Key in keyof Fields]: number };
  /** A new struct. What `values` leaves out is 0, false, empty or null. */
  create(pool: Pool, values?: ValuesOf<Fields>): StructOf<Fields>;
  /** `length` zeroed structs, in one allocation. */
  array(pool: Pool, length: number): StructArray<StructOf<Fields>>;
  /**
   * Calls `body` for each struct from index `from` up to `to`, with one handle that moves along the array. For a handle to
   * keep, to point to or to send, use `structs.at(index)`.
   */
  scan(
    structs: StructArray<StructOf<Fields>>,
    body: (item: StructOf<Fields>, index: number) => void,
    from?: number,
    to?: number,
  ): void;
  /** Of a struct, or of the first in an array. */
  addressOf(struct: StructOf<Fields> | StructArray<StructOf<Fields>>): Ptr;
  /** The struct at an address in the pool's memory. */
  at(pool: Pool, ptr: Ptr): StructOf<Fields>;
  /** A copy of all that it reaches, as plain objects and arrays. Cycles are kept. */
  toObject(struct: StructOf<Fields>): Copied<StructOf<Fields>>;
  toObject(
    structs: StructArray<StructOf<Fields>>,
  ): (true extends HasStructArray<StructOf<Fields>, [0]> ? Copied<StructOf<Fields>> : StructOf<Fields>)[];
}
