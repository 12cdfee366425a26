// A module with a table that the master builds once, and that all workers of its generation share.

import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule, formatPool } from 'cyclepool';

let squares: Float64Array | undefined;

/** A trace shows each cleanup by its function's name. */
const cleanups = {
  'drop shared table'() {},
  'flush cache'() {
    squares = undefined;
  },
  'end of request'() {},
};

export default defineModule({
  name: 'cache',
  initModule(cycle) {
    const table = cycle.pool.array(Float64Array, 1000);
    table.set(table.map((_, i) => i * i));
    cycle.pool.addCleanup(cleanups['drop shared table']);
    return table;
  },
  initProcess(cycle, inherited) {
    squares = inherited;
    cycle.pool.addCleanup(cleanups['flush cache']);
  },
  tasks: {
    square: (n: number) => squares?.[n],
    /** A small pool that spills into a second block, and has a large allocation and a cleanup. */
    picture(_: undefined, task) {
      const pool = task.pool.child({ name: 'request', blockSize: 512 });
      for (const size of [416, 216, 624]) pool.alloc(size);
      pool.addCleanup(cleanups['end of request'], 8);
      return formatPool(pool.inspect());
    },
    /** Fills so many blocks that `current` moves past the first ones. */
    async render(lines: number, task) {
      const pool = task.pool.child({ name: 'response', blockSize: 1024 });
      pool.addCleanup(cleanups['end of request']);
      pool.alloc(20_000);
      for (let line = 0; line < lines; line++) {
        await sleep(2); // stands for fetching it
        pool.alloc(120 + ((line * 137) % 320));
      }
    },
  },
  exitProcess() {},
  exitMaster() {},
});
