// One master for very many calls, amid faults and bursts.

import { MOMENTS } from './cancellation.js';
import { Faults } from './faults.js';
import { Life } from './life.js';
import { BULKY_CALLS, CROWD } from './sizes.js';
import { Tally } from './tally.js';

const LANES = 64;
const CALLS_A_BURST = 20_000;
const WEIGHTS = { run: 37, borrow: 8, stream: 2, map: 2, broadcast: 1, parallel: 1 };
const MIX = {
  kinds: Object.entries(WEIGHTS).flatMap(([kind, weight]) => new Array(weight).fill(kind)),
  cancellations: 36,
  moments: MOMENTS,
  sizeBudget: 64,
  hasLongMaps: true,
};
const RSS_SAMPLES = 20;
/** RSS has levelled off if its last quarter is at most this many times its second. Judged only on long runs. */
const MAX_RSS_GROWTH = 1.15;
const MIN_CALLS_TO_JUDGE_RSS = 500_000;

function reportRss(rss, isJudged, findings) {
  const quarter = (n) =>
    rss.slice((n * RSS_SAMPLES) / 4, ((n + 1) * RSS_SAMPLES) / 4).reduce((a, b) => a + b, 0);
  const growth = quarter(3) / quarter(1);
  console.log(`  RSS in MiB: ${rss.join(' ')}`);
  console.log(
    `  RSS, last quarter over second: ${growth.toFixed(2)} (${isJudged ? `at most ${MAX_RSS_GROWTH}` : 'too short a run to judge'})`,
  );
  if (isJudged && growth > MAX_RSS_GROWTH) findings.add('RSS growing', growth);
}

function list(counts) {
  return Object.entries(counts)
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
}

export async function soakLongLife(world, plan) {
  const { dice, findings } = world;
  const { calls, concurrency } = plan;
  if (calls === 0) return;
  findings.context = 'the long life';
  const began = performance.now();
  const tally = new Tally();
  const life = await Life.start(
    world,
    { workers: 4, concurrency, killTimeout: 1000 },
    calls + plan.faults,
    tally,
  );
  const faults = new Faults(life);
  const moments = Array.from({ length: plan.faults }, () => dice.below(calls)).sort((a, b) => b - a);
  const rss = [];
  const pending = [];
  let made = 0;
  let bursts = 0;

  function count() {
    for (; moments.at(-1) === made; moments.pop()) pending.push(faults.causeAny());
    if (++made < ((rss.length + 1) * calls) / RSS_SAMPLES) return;
    rss.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
    console.error(`${made} calls, RSS ${rss.at(-1)} MiB`);
  }

  /** In turn, more calls than the queue has cells for, and more bytes than it has room for. */
  async function burst(mix, most) {
    const isBulky = ++bursts % 2 === 0;
    const length = Math.min(isBulky ? BULKY_CALLS : dice.between(...CROWD), most);
    await Promise.all(
      Array.from({ length }, () => {
        count();
        return life.call(mix, isBulky);
      }),
    );
  }

  async function driveUntil(end, mix) {
    await life.drive(mix, LANES, () => {
      if (made >= (bursts + 1) * CALLS_A_BURST) pending.push(burst(mix, end - made));
      if (made >= end) return false;
      count();
      return true;
    });
    await Promise.all(pending.splice(0));
  }

  // With no maps, the metrics can be checked to the call.
  await driveUntil(Math.floor(calls / 10), { ...MIX, kinds: MIX.kinds.filter((kind) => kind !== 'map') });
  life.judge.judgeMetrics(life.master.metrics());
  await driveUntil(calls, MIX);
  await life.end('quit');

  const seconds = Math.round((performance.now() - began) / 1000);
  console.log(`a long life: ${tally.made} calls, ${bursts} bursts, ${list(faults.counts)}, in ${seconds} s`);
  tally.report(1 / 3, findings);
  console.log(`  traps sprung: ${list(faults.sprung)}`);
  reportRss(rss, made >= MIN_CALLS_TO_JUDGE_RSS, findings);
}
