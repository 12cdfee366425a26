// The bytes of a value. They live only in memory, between threads of one build, so they have no version.
//
//   a primitive   | tag | its data |
//   a plain object of primitives, which needs no bookkeeping   | FLAT | 5 unused bytes | OBJECT | its contents |
//   anything else | GRAPH | offset of the binaries, u32 | 1 if it has an attachment | root | later | errors | binaries |
//
//   root       a tag and its data. Each object takes the next number, by which SEEN refers to it again.
//   later      the contents of the containers that were too deep to recurse into, and were written as LATER
//   errors     for each ERROR, its fields: (ENUMERABLE or HIDDEN, key, value, later)*, then NO_FIELD
//   binaries   one entry for each BINARY: see binaries.ts. They go last, because what a view brings
//              depends on whether anything else in the value refers to its buffer.
//
// An attachment is the list of what a value holds that bytes cannot express, or should not hold.
//
// Contents, where a count is one byte below LONG_COUNT, and else that byte and a float64:
//   OBJECT   the number of its shape | if that is new, its keys: see keys.ts | a value or ABSENT for each key
//   ARRAY    length | DENSE, values   or   length | SPARSE, contents as for OBJECT
//   MAP      count of keys and values | key, value ...
//   SET      count | values

import type { Passports } from './passports.js';

export const UNDEFINED = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const INT32 = 4;
export const FLOAT64 = 5;
export const BIGINT = 6;
export const STRING = 7;
export const GRAPH = 8;
export const SEEN = 9;
export const OBJECT = 10;
export const ARRAY = 11;
export const MAP = 12;
export const SET = 13;
/** Followed by one of the four tags above. */
export const LATER = 14;
export const DATE = 15;
export const REGEXP = 16;
export const BOXED = 17;
export const ERROR = 18;
/** A buffer or a view. */
export const BINARY = 19;
/** An object that only Node or V8 can clone. It is in the attachment. */
export const HOST = 20;
/** A string in the attachment. */
export const HUGE_STRING = 21;
/** A property that a getter deleted before its turn. */
export const ABSENT = 22;
export const FLAT = 23;
/** A struct or a container, as its passport: the type and the anchor as values, and then the numbers. */
export const RESIDENT = 24;
/** A struct's copy: its type as a value, and then what core's Flattener writes. */
export const FLATTENED = 25;

export const SPARSE = 0;
export const DENSE = 1;

export const NO_FIELD = 0;
export const ENUMERABLE = 1;
export const HIDDEN = 2;

/** The bytes before the root. */
export const GRAPH_HEADER = 6;
export const LONG_COUNT = 255;
/** Containers nested deeper are written as LATER, so that no value needs much stack. */
export const MAX_RECURSION = 64;
/** A longer string is attached: Node copies it once on each side, and it would not fit a ring. */
export const MAX_INLINE_STRING = 1.5 * 2 ** 20;
/** A larger buffer is attached and transferred. The message then costs less than the receiver's page faults would. */
export const MAX_INLINE_BUFFER = 32 * 1024;
/** The same for a call's input, whose parcel costs more: the worker that claims the call may have to ask for it. */
export const MAX_INLINE_INPUT = 256 * 1024;

/** How one thread's values are written and read. */
export interface Rules {
  /** The heaps that both sides know, by the same indexes. */
  readonly heaps: readonly SharedArrayBuffer[];
  /** Whether structs, containers and views of any heap are copied. Other shared memory always stays shared. */
  readonly copiesHeapViews?: boolean;
  /** Whether each view brings only its own bytes where it can, as a Buffer always does. */
  readonly trimsViews?: boolean;
  /** Whether it must be bytes alone, with no attachment. Each view then brings a copy of only its own. */
  readonly standsAlone?: boolean;
  /** Whether a buffer or view in private memory is refused, with a PrivateMemory. */
  readonly isSharedOnly?: boolean;
  /** Whether a Buffer arrives as one. */
  readonly keepBuffers?: boolean;
  /** What the value takes with it, in place of copies. */
  readonly moved?: ReadonlySet<object>;
  /** Whether the buffers in `moved` are copied after all, each whole. */
  readonly copiesMoved?: boolean;
  /** For structs and containers whose leases have been released since the call was made. */
  readonly passports?: Passports;
  /** By default MAX_INLINE_BUFFER. */
  readonly maxInlineBuffer?: number;
  readonly maxDepth?: number;
}
