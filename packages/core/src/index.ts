// What runs in a browser too.
export { Chain } from './containers/chain.js';
export { Interner, type InternerKeys } from './containers/interner.js';
export { PoolArray } from './containers/pool-array.js';
export { Table } from './containers/table/table.js';
export { CyclepoolError, type ErrorCode } from './errors.js';
export type { Ptr } from './heap/layout.js';
export type { HeapOptions } from './heap/options.js';
export type { HeapStats } from './heap/stats.js';
export { Heap, Pool } from './heap-and-pool.js';
export { formatPool } from './inspect/format-pool.js';
export { type HeapSnapshot, inspectHeap } from './inspect/inspect-heap.js';
export type { PoolSnapshot } from './inspect/snapshot.js';
export { type Kernel, loadKernel } from './kernel/api.js';
export type { Cleanup } from './pool/cleanup.js';
export type { PoolEvent } from './pool/log.js';
export type { PoolOptions } from './pool/options.js';
export { defineStruct } from './structs/define.js';
export type { Copied, Struct, StructArray, StructOf, StructType } from './structs/types.js';
