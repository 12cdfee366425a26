export type { Master } from './master/api.js';
export type { CallOptions } from './master/call-options.js';
export type { MasterEvent } from './master/events.js';
export type { Lease } from './master/lease.js';
export type { Metrics } from './master/meter.js';
export type { MasterOptions, ReloadOptions } from './master/options.js';
export type { WorkerStats } from './master/worker.js';
export { type Cycle, defineModule, type Module, type Task, type WorkerCycle } from './protocol/module.js';
export { startMaster } from './start.js';
