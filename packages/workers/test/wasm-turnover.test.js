import { expect, test } from 'vitest';
import { fixture, MiB, rejection, start } from './helpers.js';

test.each([true, false])(
  'hundreds of reloads, and of crashes or overflows, never run out of room, with threads: %s',
  { timeout: 180_000 },
  async (threads) => {
    // There is room for two generations, and for one heap that a lease pins.
    const { master, eventsOf } = await start({
      modules: [fixture('kernels.js')],
      wasm: true,
      threads,
      heapSize: 500 * MiB,
      config: { stackSize: 65_536 },
    });
    const crash = threads ? '() => process.exit(1)' : '(_, { c }) => c.descend(66, 1, 0)';
    for (let round = 0; round < 200; round++) {
      const lease = await master.borrow('tree', 101);
      await rejection(master.run('withKernels', { source: crash }));
      await master.reload();
      expect([lease.value.value, (await master.run('tree', 7)).value]).toEqual([50, 3]);
      lease.release();
    }
    const exits = eventsOf('worker-exit').map(({ reason }) => reason);
    expect([exits.filter((reason) => reason === 'crashed').length, exits.includes('start-failed')]).toEqual([
      200,
      false,
    ]);
  },
);
