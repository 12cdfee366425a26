// The parallel suite's tasks, for cyclepool. pieces.ts has their counterparts.

import { defineModule } from 'cyclepool';
import { dotRange, fillGrid, mandelbrotRows, plainStencil, relaxRows, type Work } from './kernels.js';

const add = (total: number, next: number): number => total + next;

export default defineModule({
  name: 'loops',
  tasks: {
    nothing: (_?: undefined) => 1,
    plainStencil,
    barrier({ steps }: Work, _, team) {
      for (let step = 0; step < steps; step++) team.barrier();
      return steps;
    },
    for({ n, steps }: Work, _, team) {
      for (let step = 0; step < steps; step++) team.for(n, () => {});
      return steps;
    },
    reduce({ n, steps }: Work, _, team) {
      let total = 0;
      for (let step = 0; step < steps; step++) total += team.reduce(n, (from, to) => to - from, add, 0);
      return total / n;
    },
    stencil({ n, steps, a, b }: Work, _, team) {
      let change = 0;
      team.for(n * n, (from, to) => {
        fillGrid(a, from, to);
        fillGrid(b, from, to);
      });
      for (let step = 0; step < steps; step++) {
        const [grid, next] = step % 2 === 0 ? [a, b] : [b, a];
        change = team.reduce(n - 2, (from, to) => relaxRows(grid, next, n, from, to), Math.max, 0);
      }
      return change;
    },
    mandelbrot: ({ n }: Work, _, team) => team.reduce(n, (from, to) => mandelbrotRows(n, from, to), add, 0),
    dot: ({ n, a, b }: Work, _, team) => team.reduce(n, (from, to) => dotRange(a, b, from, to), add, 0),
  },
});
