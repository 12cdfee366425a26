// Two modules through start, reload, a crash and quit. It knows nothing of the trace.

import { startMaster } from 'cyclepool';
import type cache from './cache.js';
import type database from './database.js';

const master = await startMaster<typeof database | typeof cache>({
  modules: [new URL('./database.js', import.meta.url), new URL('./cache.js', import.meta.url)],
  workers: 2,
});
const picture = await master.run('picture');
await master.run('render', 30);

// The old generation has to finish this query, while the new one serves all that comes after it.
const slow = master.run('query', 500);
let isReloading = true;
const reload = master.reload().finally(() => {
  isReloading = false;
});
while (isReloading) await master.run('query', 10);
await Promise.all([slow, reload]);

const crash = await master.broadcast('crash').then(
  () => undefined,
  (error: Error) => error,
);
// A broadcast waits for the crashed worker's replacement.
const squares = await master.broadcast('square', 12);
await master.broadcast('query', 60);
await master.quit();

console.log(`The call that crashed got: ${crash?.message}`);
console.log(`After that, both workers answered: ${squares.join(', ')}\n\n${picture}\n`);
