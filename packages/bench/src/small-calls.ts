// A program of small calls, to be run with a trace and without. Usage: small-calls.js TASK LANES CALLS [POOLS_URL]

import { sumOfCalls } from './pools.js';
import { serveRuns } from './remote.js';

const [task, lanes, calls, pools = './pools.js'] = process.argv.slice(2);
const { startCyclepool }: typeof import('./pools.js') = await import(pools);
const master = await startCyclepool(2);
await serveRuns(() => sumOfCalls(Number(calls), Number(lanes), () => master.run(task as 'echo', 10)));
await master.quit();
