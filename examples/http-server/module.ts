import { setTimeout as sleep } from 'node:timers/promises';
import { type Cycle, defineModule } from 'cyclepool';

export interface Config {
  requestsAMinute: number;
}

/** All workers count in one zone, and a reload keeps it. A client's minute begins with its first request. */
function admit(client: string, cycle: Cycle<Config>): void {
  const requests = cycle.zone<number>('requests');
  if (requests.incr(client) <= cycle.config.requestsAMinute) return;
  const retryAfter = Math.ceil((requests.expiresIn(client) ?? 0) / 1000);
  throw Object.assign(new Error(`${client} has made too many requests`), {
    code: 'TOO_MANY_REQUESTS',
    retryAfter,
  });
}

export default defineModule({
  name: 'pattern',
  initModule(cycle: Cycle<Config>) {
    // Room for 60,000 clients. Beyond that it forgets the quietest, and does not refuse new ones.
    cycle.zone('requests', { size: 4 * 2 ** 20, ttl: 60_000, evict: true });
  },
  tasks: {
    /** A square grey image in the PGM format, as the pieces of a response. */
    render({ client, size }: { client: string; size: number }, task) {
      admit(client, task.cycle);
      const pixels = task.pool.array(Uint8Array, size * size);
      for (let y = 0; y < size && !task.aborted; y++) {
        for (let x = 0; x < size; x++) pixels[y * size + x] = x ^ y;
      }
      return { header: task.pool.copy(`P5 ${size} ${size} 255\n`), pixels };
    },

    /** A line every so often. It mostly waits, so its worker serves other requests meanwhile. */
    async *ticks(
      { client, count, interval }: { client: string; count: number; interval: number },
      { cycle, signal },
    ) {
      admit(client, cycle);
      for (let tick = 1; tick <= count; tick++) {
        if (tick > 1) await sleep(interval, undefined, { signal });
        yield `tick ${tick} from worker ${cycle.worker} of generation ${cycle.generation}\n`;
      }
    },
  },
});
