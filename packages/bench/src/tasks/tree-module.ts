import { defineModule } from 'cyclepool';
import { treeByValues, useOtherStructs } from './trees.js';

export default defineModule({
  name: 'trees',
  initModule: ({ pool }) => useOtherStructs(pool),
  initProcess: ({ pool }) => useOtherStructs(pool),
  tasks: { tree: (depth: number, { pool }) => treeByValues(pool, depth) },
});
