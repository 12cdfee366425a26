import { defineModule, type Kernel, loadKernel } from 'cyclepool';
import { type Picture, planOf, type Steps } from './steps.js';

let kernel: Kernel<Steps>;

export default defineModule({
  name: 'edges',
  async initProcess(cycle) {
    kernel = await loadKernel(cycle.pool, new URL('./edges.wasm', import.meta.url));
  },
  tasks: {
    /** A loop ends only when all members have finished it, so each step may read its neighbours' rows. */
    findEdges(picture: Picture, _task, team) {
      const { width, height } = picture;
      for (const [step, source, target] of planOf(picture))
        team.for(height, (from, to) => kernel.exports[step](source, target, width, height, from, to));
    },
  },
});
