// A whole short program around the pool that its argument names. It prints its result, and the milliseconds
// from before its first import of a pool until nothing keeps it alive.

import { sumOfCalls, THREAD_POOLS } from './pools.js';

const began = process.hrtime.bigint();
const pool = await THREAD_POOLS[process.argv[2] as keyof typeof THREAD_POOLS](2);
const sum = await sumOfCalls(2, 2, () => pool.run('echo', 1));
await pool.close();
process.once('beforeExit', () => {
  const milliseconds = Number(process.hrtime.bigint() - began) / 1e6;
  console.log(JSON.stringify({ sum, milliseconds }));
});
