// The tasks of the large-zones suite. It imports no code, so that any build can run it.

import type { Cycle, Task } from 'cyclepool';

/** Each task goes on until `stop[0]` is set, and tells of its start by its progress. */
export default {
  name: 'large zones',
  initModule: (cycle: Cycle<{ size: number }>) =>
    void cycle.zone('large', { size: cycle.config.size, evict: true }),
  tasks: {
    /** Returns the milliseconds of its longest write. */
    count(stop: Int32Array, { cycle, progress }: Task): number {
      const zone = cycle.zone<number>('large');
      let longest = 0;
      for (let i = 0; Atomics.load(stop, 0) === 0; i++) {
        if (i === 10_000) progress(undefined);
        const began = performance.now();
        zone.incr(`client ${i % 100_000}`);
        if (i >= 10_000) longest = Math.max(longest, performance.now() - began);
      }
      return longest;
    },
    rewrite({ stop, length }: { stop: Int32Array; length: number }, { cycle, progress }: Task): void {
      const value = new Uint8Array(length);
      progress(undefined);
      while (Atomics.load(stop, 0) === 0) cycle.zone('large').set('snapshot', value);
    },
  },
};
