// A handle is an address and a tenure. Those are ordinary properties, with names that no field may have, because V8
// reads a private or symbol-keyed one twenty times slower once several struct types are in use.

import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import type { Field, Schema } from './schema.js';

/** The key of a handle's shape. Registered, so that it holds for a second copy of this package too. */
export const SHAPE: unique symbol = Symbol.for('cyclepool.shape');

/** Of one struct, or of an array of them. */
export interface Handle {
  readonly $tenure: Tenure;
  readonly $address: Ptr;
  readonly [SHAPE]: Shape;
  /** Where the class is no constant, this is quicker than `instanceof`. A cursor has its Position here. */
  readonly $class: unknown;
}

export interface Rows extends Handle, Iterable<Handle> {
  readonly $length: number;
}

/** Where a cursor is. */
export interface Position {
  /** Undefined once the scan has ended. */
  tenure: Tenure | undefined;
  address: Ptr;
}

/** One field, and how to reach it. `at` is its address. */
export interface Access extends Field {
  /** For a pointer or an array. */
  readonly target: Shape | undefined;
  readonly isArray: boolean;
  /** For those, the class of what it usually takes. */
  readonly Expected: (abstract new (...args: never) => Handle) | undefined;
  read(tenure: Tenure, at: Ptr): unknown;
  /** Refuses a value of the wrong kind, and changes nothing. For a string or bytes, it returns their Content. */
  prepare(tenure: Tenure, value: unknown): unknown;
  /** Takes what `prepare` returned or, for a string or bytes, the address of their Content. */
  write(view: DataView, at: Ptr, prepared: unknown): void;
}

/** The classes and accessors of a struct type. */
export interface Shape {
  readonly schema: Schema;
  /** Empty, like `fields`, until the shape is complete. */
  signature: string;
  /** This thread's first shape with that signature. */
  canonical: Pick<Shape, 'Handle' | 'Rows'>;
  readonly Handle: new (tenure: Tenure, address: Ptr) => Handle;
  readonly Rows: new (tenure: Tenure, address: Ptr, length: number) => Rows;
  readonly Cursor: new (position: Position) => Handle;
  readonly fields: Access[];
  readonly byName: Map<string, Access>;
  /** Whether it has a string or bytes. */
  readonly hasContent: boolean;
}

export function isRows(handle: Handle): handle is Rows {
  return Symbol.iterator in handle;
}

export function isContent({ kind }: Field): boolean {
  return kind === 'string' || kind === 'bytes';
}
