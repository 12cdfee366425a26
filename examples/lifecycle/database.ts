// A module with a connection in each worker, which takes a while to open and to close.

import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule } from 'cyclepool';
import { record } from './journal.js';

export default defineModule({
  name: 'database',
  initModule: (cycle) => record(cycle, 'initModule database'),
  async initProcess(cycle) {
    await record(cycle, 'initProcess database', () => sleep(20));
    cycle.pool.addCleanup(() => record(cycle, 'cleanup: close connection', () => sleep(20)));
  },
  tasks: {
    /** Throws outside the task, so that it costs the worker and not just the call. */
    crash: () => new Promise<never>(() => setImmediate(() => JSON.parse('a bug'))),
  },
  exitProcess: (cycle) => record(cycle, 'exitProcess database'),
  exitMaster: (cycle) => record(cycle, 'exitMaster database'),
});
