import { defineModule } from 'cyclepool';
import { type Plate, relaxRows, TOLERANCE } from './plate.js';

export default defineModule({
  name: 'heat',
  tasks: {
    /** Every member gets the same `change`, so all leave the loop after the same step. */
    settle(plate: Plate, _task, team) {
      let steps = 0;
      for (let change = Infinity; change > TOLERANCE; steps++)
        change = team.reduce(plate.n - 2, (from, to) => relaxRows(plate, steps, from, to), Math.max, 0);
      return steps;
    },
  },
});
