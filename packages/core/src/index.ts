// What runs in a browser too.
export { Chain } from './containers/chain.js';
export { Interner, type InternerKeys } from './containers/interner.js';
export { PoolArray } from './containers/pool-array.js';
export { CyclepoolError, type ErrorCode } from './errors.js';
export type { Ptr } from './heap/layout.js';
export type { HeapOptions } from './heap/memory.js';
export type { HeapStats } from './heap/stats.js';
export { Heap } from './heap.js';
export { formatPool } from './inspect/format-pool.js';
export { type HeapSnapshot, inspectHeap } from './inspect/inspect-heap.js';
export type { Cleanup } from './pool/cleanup.js';
export type { PoolEvent } from './pool/log.js';
export type { PoolOptions } from './pool/options.js';
export { Pool } from './pool/pool.js';
export type { PoolSnapshot } from './pool/snapshot.js';
