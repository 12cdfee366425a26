// A module with a connection in each worker, which takes a while to open and to close.

import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule } from 'cyclepool';

const cleanups = { 'close connection': () => sleep(20) };

export default defineModule({
  name: 'database',
  initModule() {},
  async initProcess(cycle) {
    await sleep(20);
    cycle.pool.addCleanup(cleanups['close connection']);
  },
  tasks: {
    async query(milliseconds: number, { pool }) {
      pool.alloc(30_000); // for its rows
      await sleep(milliseconds);
    },
    /** In the first worker it throws outside the task, so that it costs the worker and not just the call. */
    crash: (_: undefined, { cycle }) =>
      cycle.worker === 0 ? new Promise<never>(() => setImmediate(() => JSON.parse('a bug'))) : undefined,
  },
  exitProcess() {},
  exitMaster() {},
});
