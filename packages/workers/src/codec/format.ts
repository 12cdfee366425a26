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
/** Of a call's input. Far beyond any real value, it stops a getter that nests for ever before the master's memory is gone. */
export const MAX_INPUT_DEPTH = 100_000;
