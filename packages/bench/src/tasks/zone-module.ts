// The tasks of the zones suite.

import { type Cycle, defineModule } from 'cyclepool';
import { keysOf, sumOfGets } from './zone-work.js';

let keys: string[];

export default defineModule({
  name: 'zones',
  initModule(cycle: Cycle<{ keys: number }>) {
    // Half full, with 64 bytes for an entry.
    const zone = cycle.zone<number>('numbers', { size: 128 * cycle.config.keys });
    for (const key of keysOf(cycle.config.keys)) zone.set(key, 1);
  },
  tasks: {
    read(passes: number, { cycle }) {
      keys ??= keysOf(cycle.config.keys);
      const zone = cycle.zone<number>('numbers');
      let sum = 0;
      for (let pass = 0; pass < passes; pass++) sum += sumOfGets(zone, keys);
      return sum;
    },
  },
});
