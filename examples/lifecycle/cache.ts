// A module with a table that the master builds once, and that all workers of its generation share.

import { defineModule, formatPool } from 'cyclepool';
import { record } from './journal.js';

let squares: Float64Array;

export default defineModule({
  name: 'cache',
  async initModule(cycle) {
    const table = cycle.pool.array(Float64Array, 1000);
    await record(cycle, 'initModule cache', () => table.set(table.map((_, i) => i * i)));
    cycle.pool.addCleanup(() => record(cycle, 'cleanup: drop shared table'));
    return table;
  },
  async initProcess(cycle, inherited) {
    squares = inherited;
    await record(cycle, 'initProcess cache');
    cycle.pool.addCleanup(() => record(cycle, 'cleanup: flush cache'));
  },
  tasks: {
    square: (n: number) => squares[n],
    /** A small pool that spills into a second block, and has a large allocation and a cleanup. */
    picture(_: undefined, task) {
      const pool = task.pool.child({ name: 'request', blockSize: 512 });
      for (const size of [416, 216, 624]) pool.alloc(size);
      pool.addCleanup(() => record(task.cycle, 'cleanup: end of request'), 8);
      return formatPool(pool.inspect());
    },
  },
  exitProcess: (cycle) => record(cycle, 'exitProcess cache'),
  exitMaster: (cycle) => record(cycle, 'exitMaster cache'),
});
