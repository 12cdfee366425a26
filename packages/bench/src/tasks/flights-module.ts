// The tables suite's task, for cyclepool.

import { defineModule, Table } from 'cyclepool';
import { KEY_LENGTH, readFlights, shareOf } from './flights.js';

export const COLUMNS = { count: Uint32Array, sum: Float64Array };

export default defineModule({
  name: 'flights',
  tasks: {
    group(csv: Uint8Array, { pool }, team) {
      const table = new Table(pool, { key: 'string', columns: COLUMNS });
      const { count, sum } = table.columns;
      readFlights(shareOf(csv, team.rank, team.size), (start, delay) => {
        const row = table.add(csv, start, start + KEY_LENGTH);
        count.add(row, 1);
        sum.add(row, delay);
      });
      return table;
    },
  },
});
