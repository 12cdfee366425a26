// What packages/workers needs from core and users do not get.
export {
  checkInteger,
  checkKeys,
  checkSize,
  checkType,
  invalidArgument,
  isThenable,
  readOptions,
} from './arguments.js';
export {
  copyBytes,
  elementSize,
  nameOfType,
  type TypedArray,
  type TypedArrayType,
  toBytes,
  typeNameOf,
  zero,
} from './bytes.js';
export { arrive } from './crossing/arrive.js';
export { CROSSING, type Passport, type Resident } from './crossing/passport.js';
export { Tenure } from './crossing/tenure.js';
export { THREAD_BOUND } from './crossing/thread-bound.js';
export { messageOf, show } from './errors.js';
export { fs, requireBuiltin } from './files/node.js';
export { deleteRecordedFiles } from './files/records.js';
export { DEFAULT_HEAP_SIZE, MAX_HEAP_SIZE, type Region, regionOf } from './heap/layout.js';
export { notedHeaps, noteHeap, overlapsHeap, type Place, saltOf } from './heap/places.js';
export { endOfUse, readStats, readUsage } from './heap/stats.js';
export {
  createMemory,
  FIRST_PLACE,
  MEMORY_SIZE,
  memoryOf,
  noteMemory,
  PAGE_SIZE,
} from './heap/wasm-memory.js';
export { readHeap } from './inspect/inspect-heap.js';
export {
  abandonOnDamage,
  callCleanups,
  checkAtExit,
  endPool,
  explainExhaustion,
  KeptMemory,
  onFinding,
  watchBlocks,
  wrapCleanups,
} from './owner.js';
export { PRINT, summary } from './print.js';
export { defineProperty, setProperty } from './properties.js';
export { bytesIn, SpanIndex, type Spans } from './spans.js';
export { CursorSent } from './structs/cursor.js';
export type { Handle } from './structs/handle.js';
export { Flattener, Inflater } from './structs/plain.js';
export { shapeFor } from './structs/shape.js';
export type { Memory } from './web-assembly.js';
