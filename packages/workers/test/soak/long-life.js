// A master for very many calls, amid faults, bursts and jams.

import { MOMENTS } from './cancellation.js';
import { Faults } from './faults.js';
import { Life } from './life.js';
import { Passes } from './passes.js';
import { RSS_SAMPLES, reportRss, sampleRss } from './rss.js';
import { BULKY_CALLS, CELL_COUNT, CROWD } from './sizes.js';
import { Tally } from './tally.js';

const LANES = 64;
const CALLS_A_BURST = 20_000;
/** A shorter life has a burst after each such share of its calls, and so one of each sort. */
const SHARE_A_BURST = 0.4;
const CALLS_A_JAM = 1000;
/** A jam has so many calls with large inputs, and so many behind them that get leases. */
const JAM = { large: 8, behind: 12 };
/** How many in a hundred get leases, of a burst's calls that the queue has no room for. */
const PASSES_IN_BURSTS = 20;
const WEIGHTS = { run: 37, borrow: 8, stream: 2, map: 2, broadcast: 1, parallel: 1, borrowParallel: 1 };
const MIX = {
  kinds: Object.entries(WEIGHTS).flatMap(([kind, weight]) => new Array(weight).fill(kind)),
  cancellations: 36,
  moments: MOMENTS,
  sizeBudget: 64,
  passes: 2,
  hasLongMaps: true,
};

function list(counts) {
  return Object.entries(counts)
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
}

/** A second life, with `wasm`, has a third as many calls and faults. It comes last, since its pages outlast it until a collection. */
export async function soakLongLives(world, { calls, faults, concurrency }) {
  for (const wasm of [false, true]) {
    const share = (count) => (wasm ? Math.ceil(count / 3) : count);
    if (!world.findings.areEnough)
      await live(world, { calls: share(calls), faults: share(faults), concurrency, wasm });
  }
}

async function live(world, plan) {
  const { dice, findings } = world;
  const { calls, concurrency, wasm } = plan;
  if (calls === 0) return;
  const name = wasm ? 'long life with wasm' : 'long life';
  findings.context = `the ${name}`;
  const callsABurst = Math.min(CALLS_A_BURST, SHARE_A_BURST * calls);
  const began = performance.now();
  const tally = new Tally();
  const passes = new Passes();
  const life = await Life.start(
    world,
    { workers: 4, concurrency, killTimeout: 1000, wasm },
    calls + plan.faults,
    tally,
    passes,
  );
  const faults = new Faults(life);
  const moments = Array.from({ length: plan.faults }, () => dice.below(calls)).sort((a, b) => b - a);
  const rss = [];
  const pending = [];
  let made = 0;
  let bursts = 0;
  let jams = 0;
  let jamAt = CALLS_A_JAM;

  function count() {
    for (; moments.at(-1) === made; moments.pop()) pending.push(faults.causeAny());
    if (++made < ((rss.length + 1) * calls) / RSS_SAMPLES) return;
    rss.push(sampleRss(wasm));
    console.error(
      `${made} calls, RSS ${rss.at(-1).rest} MiB${wasm ? `, and ${rss.at(-1).wasm} in wasm` : ''}`,
    );
  }

  function callAtOnce(length, call) {
    return Promise.all(
      Array.from({ length }, (_, i) => {
        count();
        return call(i);
      }),
    );
  }

  /** In turn, more calls than the queue has cells for, and more bytes than it has room for. */
  async function burst(mix, most) {
    const isBulky = ++bursts % 2 === 0;
    const length = Math.min(isBulky ? BULKY_CALLS : dice.between(...CROWD), most);
    const room = isBulky ? BULKY_CALLS / 2 : CELL_COUNT;
    const beyond = { ...mix, passes: PASSES_IN_BURSTS };
    await callAtOnce(length, (i) => life.call(i < room ? mix : beyond, isBulky));
  }

  /** Has leases passed on to calls of each kind, behind inputs that the queue does not take at once. */
  async function jam(mix, most) {
    jams++;
    jamAt = made + CALLS_A_JAM;
    const large = { ...mix, kinds: ['run'], isLarge: true };
    const behind = { ...mix, kinds: ['borrow', 'borrow', ...new Set(mix.kinds)], passes: 100 };
    const length = Math.min(JAM.large + JAM.behind, most);
    await Promise.all([
      callAtOnce(length, (i) => life.call(i < JAM.large ? large : behind)),
      life.passer.passBare(),
    ]);
  }

  async function driveUntil(end, mix) {
    await life.drive(mix, LANES, () => {
      if (made >= (bursts + 1) * callsABurst) pending.push(burst(mix, end - made));
      else if (made >= jamAt) pending.push(jam(mix, end - made));
      if (made >= end) return false;
      count();
      return true;
    });
    await Promise.all(pending.splice(0));
  }

  // With no maps, the metrics can be checked to the call.
  await driveUntil(Math.floor(calls / 10), { ...MIX, kinds: MIX.kinds.filter((kind) => kind !== 'map') });
  life.judge.judgeMetrics(life.master.metrics());
  await life.checkEmpty();
  // Nothing may stay pinned while the master lives either. The calls after that give leases that outlive it.
  await driveUntil(calls - Math.floor(calls / 10), MIX);
  await life.checkEmpty();
  await driveUntil(calls, { ...MIX, hasStores: true });
  await life.end('quit');

  const seconds = Math.round((performance.now() - began) / 1000);
  console.log(
    `a ${name}: ${tally.made} calls, ${bursts} bursts, ${jams} jams, ${list(faults.counts)}, in ${seconds} s`,
  );
  tally.report(1 / 3, findings);
  passes.print();
  passes.judge(made, findings);
  console.log(`  traps sprung: ${list(faults.sprung)}`);
  reportRss(rss, made, wasm, findings);
}
