import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule } from 'cyclepool';

export default defineModule({
  name: 'pattern',
  tasks: {
    /** A square grey image in the PGM format, as the pieces of a response. */
    render(size: number, task) {
      const pixels = task.pool.array(Uint8Array, size * size);
      for (let y = 0; y < size && !task.aborted; y++) {
        for (let x = 0; x < size; x++) pixels[y * size + x] = x ^ y;
      }
      return { header: task.pool.copy(`P5 ${size} ${size} 255\n`), pixels };
    },

    /** A line every so often. It mostly waits, so its worker serves other requests meanwhile. */
    async *ticks({ count, interval }: { count: number; interval: number }, { cycle, signal }) {
      for (let tick = 1; tick <= count; tick++) {
        if (tick > 1) await sleep(interval, undefined, { signal });
        yield `tick ${tick} from worker ${cycle.worker} of generation ${cycle.generation}\n`;
      }
    },
  },
});
