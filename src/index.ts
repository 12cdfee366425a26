// The entry point `cyclepool`. `cyclepool/core` is packages/core/src/index.ts.
export * from '../packages/core/src/files/index.js';
export * from '../packages/core/src/index.js';
export * from '../packages/workers/src/index.js';
