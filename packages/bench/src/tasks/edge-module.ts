// The edges example with no kernel.

import { IN_JAVASCRIPT, type Picture, planOf } from '@cyclepool/examples/edges/steps.js';
import { defineModule } from 'cyclepool';

export default defineModule({
  name: 'edges',
  tasks: {
    findEdges(picture: Picture, _task, team) {
      const { width, height } = picture;
      for (const [step, source, target] of planOf(picture))
        team.for(height, (from, to) => IN_JAVASCRIPT[step](source, target, width, height, from, to));
    },
  },
});
