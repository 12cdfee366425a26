import { threadId } from 'node:worker_threads';
import { defineModule } from 'cyclepool';
import { seeded } from '../../../core/test/seeded.js';

/** Every word of it is its round, and its length follows from that. */
export function recordOf(round) {
  return new Int32Array(1 + ((round * 7919) % (round % 64 === 0 ? 10_000 : 60))).fill(round);
}

export function isWhole(record) {
  return record.length === recordOf(record[0]).length && record.every((word) => word === record[0]);
}

/** A round's writes. Each brings its key to `round`, from one less. */
function writeRound(ledger, lane, round) {
  ledger.incr(`count ${lane}`);
  ledger.set(`record ${lane}`, recordOf(round));
  ledger.update('all lanes', (rounds) => ({ ...rounds, [lane]: round }));
}

function churn(cache, random) {
  const key = `key ${random(20_000)}`;
  const record = cache.get(key);
  if (record !== undefined && !isWhole(record)) throw new Error(`The value of ${key} is torn.`);
  if ((cache.expiresIn(key) ?? 0) < 0) throw new Error(`${key} has expired, and is there.`);
  const choice = random(20_000);
  if (choice === 0) cache.clear();
  else if (choice < 4) void cache.size;
  else if (choice < 500) cache.expire(key, 1 + random(20));
  else if (choice < 1000) cache.deleteIf(key, (value) => value[0] % 2 === 0);
  else if (choice < 2000) cache.delete(key);
  else cache.set(key, recordOf(choice), { ttl: choice < 6000 ? 1 + random(20) : undefined });
}

/**
 * In its config, `evicts` is for the cache. `finished` is shared, and says for each lane how many of its rounds are
 * finished.
 */
export default defineModule({
  name: 'zones',
  initModule(cycle) {
    cycle.zone('ledger', { size: cycle.config.size });
    cycle.zone('cache', { size: cycle.config.size, evict: cycle.config.evicts });
    cycle.zone('untouched', { size: cycle.config.size });
  },
  tasks: {
    /**
     * It ends only with its thread. Its progress is that thread's id. If it `leaks`, it fills its JavaScript heap as
     * it goes.
     */
    write({ lane, seed, leaks }, { cycle, progress }) {
      const { finished } = cycle.config;
      const [ledger, cache] = [cycle.zone('ledger'), cycle.zone('cache')];
      const random = seeded(seed);
      let leak;
      progress(threadId);
      for (;;) {
        writeRound(ledger, lane, finished[lane] + 1);
        Atomics.add(finished, lane, 1);
        for (let i = 0; i < 4; i++) churn(cache, random);
        // Small objects, or Node may abort the process. Some come from the zone, so that its reads run out too.
        for (let i = 0; leaks && i < 20; i++) leak = { leak, value: ledger.get('all lanes') };
      }
    },
  },
});
