// Importing node:fs makes Node load its promises, streams and watchers too, in every thread that starts.

import { createRequire } from 'node:module';

/** The argument only has to be absolute, and a bundle may have no `import.meta.url`. */
export const requireBuiltin: NodeJS.Require = createRequire(process.execPath);
export const fs: typeof import('node:fs') = requireBuiltin('node:fs');
