// Importing one of these modules makes Node load all that its lazy exports lead to, in every thread that starts.

import { requireBuiltin } from '@cyclepool/core/internal';

export const util: typeof import('node:util') = requireBuiltin('node:util');
export const threads: typeof import('node:worker_threads') = requireBuiltin('node:worker_threads');
export const loadCrypto = (): typeof import('node:crypto') => requireBuiltin('node:crypto');
export const loadV8 = (): typeof import('node:v8') => requireBuiltin('node:v8');

// What calls depend on is taken now, before a test can fake it. Timeouts use the global timers, which it may.
export const { nextTick } = process;
export const realTimers: typeof import('node:timers') = { ...requireBuiltin('node:timers') };
export const clock: { now(): number } = requireBuiltin('node:perf_hooks').performance;
