// Importing one of these modules makes Node load all that its lazy exports lead to, in every thread that starts.

import { createRequire } from 'node:module';

/** The argument only has to be absolute, and a bundle may have no `import.meta.url`. */
const require = createRequire(process.execPath);

export const util: typeof import('node:util') = require('node:util');
export const threads: typeof import('node:worker_threads') = require('node:worker_threads');
export const loadV8 = (): typeof import('node:v8') => require('node:v8');

/** As it is now, before a test can fake it. */
export const { nextTick } = process;
