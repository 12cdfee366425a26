// Importing one of these modules makes Node load all that its lazy exports lead to, in every thread that starts.

import { requireBuiltin } from '@cyclepool/core/internal';

export const util: typeof import('node:util') = requireBuiltin('node:util');
export const threads: typeof import('node:worker_threads') = requireBuiltin('node:worker_threads');
export const loadCrypto = (): typeof import('node:crypto') => requireBuiltin('node:crypto');
export const loadV8 = (): typeof import('node:v8') => requireBuiltin('node:v8');

/** Taken now, before a test can fake it. */
export const { nextTick } = process;
export const IS_NODE: boolean = process.versions.bun === undefined && process.versions.deno === undefined;
