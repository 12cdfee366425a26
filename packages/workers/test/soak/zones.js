// Writers of zones that are terminated, or run out of JavaScript heap, wherever they happen to be.

import { setTimeout as sleep } from 'node:timers/promises';
import { startMaster } from 'cyclepool';
import { seeded } from '../../../core/test/seeded.js';
import { stalled } from './stall.js';
import { watchThreads } from './threads.js';
import { isWhole, recordOf } from './zone-module.js';

const LANES = 3;
/** Only the larger has an expiry tree below its stripes. */
const SIZES = [2 ** 21, 2 ** 19];
const TERMINATIONS_AN_EXHAUSTION = 20;
const TERMINATIONS_A_RELOAD = 50;

/** The master gives up on a lock that a dead worker holds, since it has to hear of that death first. */
async function patiently(action, onBusy) {
  for (;;) {
    try {
      return action();
    } catch (error) {
      if (error.code !== 'ERR_ZONE_BUSY') throw error;
      onBusy();
      await sleep(1);
    }
  }
}

/** How many small entries it takes, once it does not evict. */
function capacityOf(zone) {
  zone.clear();
  try {
    for (let count = 0; ; count++) zone.set(String(count), count);
  } catch {
    return zone.size;
  }
}

/** Says whether it passed. */
export async function soakZones(terminations, seed) {
  if (terminations === 0) return true;
  console.error(`${terminations} terminations of zones' writers, seed ${seed}`);
  const threads = watchThreads();
  const random = seeded(seed);
  const finished = new Int32Array(new SharedArrayBuffer(4 * LANES));
  const master = await startMaster({
    modules: [new URL('./zone-module.js', import.meta.url)],
    workers: LANES,
    heapSize: 2 ** 20,
    config: { size: SIZES[0], evicts: true, finished },
    resourceLimits: { maxOldGenerationSizeMb: 16, maxYoungGenerationSizeMb: 2 },
    onEvent() {},
  });
  const [ledger, cache] = [master.zone('ledger'), master.zone('cache')];
  const counts = { terminations: 0, exhaustions: 0, reloads: 0, 'rounds cut short': 0, 'busy zones': 0 };
  const failures = {
    'writers hung': 0,
    'writers failed': 0,
    'writes lost': 0,
    'values torn': 0,
    'cells lost': 0,
  };
  const onBusy = () => void counts['busy zones']++;
  const reloads = [];

  /** The round under way may have made some of its writes, in their order. The master completes it. */
  async function audit(lane) {
    const record = ledger.get(`record ${lane}`);
    const rounds = [ledger.get(`count ${lane}`), record?.[0], ledger.get('all lanes')?.[lane]];
    const ahead = rounds.map((round = 0) => round - finished[lane]).join();
    if (record !== undefined && !isWhole(record)) failures['values torn']++;
    if (!['0,0,0', '1,0,0', '1,1,0', '1,1,1'].includes(ahead)) failures['writes lost']++;
    if (ahead === '0,0,0') return;
    counts['rounds cut short']++;
    const round = ++finished[lane];
    await patiently(() => ledger.set(`record ${lane}`, recordOf(round)), onBusy);
    await patiently(() => ledger.update('all lanes', (all) => ({ ...all, [lane]: round })), onBusy);
  }

  async function runWriter(lane, leaks) {
    const onProgress = (id) => {
      if (!leaks) setTimeout(() => threads.get(id)?.terminate(), random(40));
    };
    const error = await master
      .run('write', { lane, seed: random(2 ** 30), leaks }, { onProgress })
      .catch((e) => e);
    const isExhausted = error.cause?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    if (error.code !== 'ERR_WORKER_DIED' || isExhausted !== leaks) {
      failures['writers failed']++;
      console.error(error);
    }
    await audit(lane);
  }

  async function runLane(lane) {
    while (counts.terminations < terminations) {
      const number = ++counts.terminations;
      if (number % TERMINATIONS_A_RELOAD === 0)
        reloads.push(
          master.reload({ config: { size: SIZES[++counts.reloads % 2], evicts: true, finished } }),
        );
      await runWriter(lane, false);
      if (number % TERMINATIONS_AN_EXHAUSTION !== 1) continue;
      await runWriter(lane, true);
      counts.exhaustions++;
    }
  }

  const lanes = Promise.all(Array.from({ length: LANES }, (_, lane) => runLane(lane)));
  const hasEnded = await Promise.race([
    lanes.then(() => Promise.all(reloads)).then(() => true),
    stalled(() => counts.terminations),
  ]);
  if (hasEnded) {
    for (const [, record] of cache) if (!isWhole(record)) failures['values torn']++;
    await master.reload({ config: { size: SIZES[0], evicts: false, finished } });
    await master.quit();
    const capacity = capacityOf(master.zone('untouched'));
    failures['cells lost'] = 2 * capacity - capacityOf(ledger) - capacityOf(cache);
  } else {
    failures['writers hung']++;
  }

  const rounds = finished.reduce((a, b) => a + b);
  console.log(
    `zones: ${rounds} rounds, ${Object.entries(counts)
      .map(([name, count]) => `${count} ${name}`)
      .join(', ')}`,
  );
  for (const [name, count] of Object.entries(failures)) console.log(`${name}: ${count}`);
  return Object.values(failures).every((count) => count === 0);
}
