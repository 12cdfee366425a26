// Many masters of random settings, each for a few calls with dense cancellation. Counters, tickets and
// rings all start afresh in each, and the workers are often idle.

import { MOMENTS } from './cancellation.js';
import { watchChannel } from './channel.js';
import { Life } from './life.js';
import { Passes } from './passes.js';
import { KINDS, Tally } from './tally.js';

function pickSettings(dice, number) {
  const threads = !dice.oneIn(16);
  const workers = threads ? dice.pick([1, 2, 2, 3, 3, 4]) : 1;
  return {
    threads,
    workers,
    ...(dice.oneIn(3) && { minWorkers: dice.below(workers), idleTimeout: dice.pick([0, 1, 3, 20]) }),
    unref: dice.oneIn(3),
    concurrency: dice.pick([1, 2, 4, 16]),
    maxTasksPerWorker: dice.oneIn(4) ? dice.between(20, 120) : undefined,
    maxQueue: dice.oneIn(8) ? dice.between(16, 32) : undefined,
    keepBuffers: dice.oneIn(4),
    debug: dice.oneIn(4),
    wasm: number % 3 === 1,
  };
}

/** Some kinds are left out, since one kind can keep the others from meeting. */
function pickMix(dice) {
  return {
    kinds: ['run', ...KINDS.filter(() => !dice.oneIn(3))],
    cancellations: 55,
    // The earliest ones withdraw a call that a worker has been woken for.
    moments: dice.oneIn(2) ? MOMENTS : ['same tick', 'same tick', 'microtasks'],
    sizeBudget: dice.pick([0, 128, 2048]),
    passes: dice.pick([0, 10, 30]),
    hasStores: dice.oneIn(3),
    hasLongMaps: false,
  };
}

async function live(world, number, tally, counts) {
  const { dice, findings } = world;
  const settings = pickSettings(dice, number);
  const mix = pickMix(dice);
  // In a pool that shrinks, many calls wait for a thread to start.
  const calls = dice.between(40, settings.minWorkers === undefined ? 400 : 100);
  const lanes = dice.pick([1, 2, 2, 3, 4, 4, 8, 32]);
  const reloadAt = dice.oneIn(6) ? dice.below(calls) : undefined;
  const how = settings.unref && !dice.oneIn(4) ? 'by itself' : dice.pick(['quit', 'stop']);
  const endsAmidCalls = !dice.oneIn(3);
  const isEmptied = !endsAmidCalls && dice.oneIn(2);
  const isTraced = dice.oneIn(3);
  findings.context = `short life ${number} ${JSON.stringify({ ...settings, calls, lanes, reloadAt, how, isTraced })}`;

  const endTrace = isTraced ? watchChannel(findings) : undefined;
  const life = await Life.start(world, settings, calls, tally, counts.passes);
  if (dice.oneIn(4)) life.addParting('dies');
  let reloading;
  let made = 0;
  let onLastCall = () => {};
  const lastCall = new Promise((resolve) => {
    onLastCall = resolve;
  });
  const driving = life.drive(mix, lanes, () => {
    if (made === reloadAt) reloading = life.reload();
    if (made % 16 === 0) life.inspect();
    if (made === calls - 1) onLastCall();
    return made++ < calls;
  });
  await (endsAmidCalls ? Promise.race([lastCall, driving]) : driving);
  if (isEmptied) await life.checkEmpty();
  await life.end(how, Promise.all([driving, reloading]));
  counts.traceMessages += endTrace?.() ?? 0;
  counts.idleExits += life.log.idleExits;
  if (how === 'by itself') counts.endedByThemselves++;
}

export async function soakShortLives(world, lives) {
  const began = performance.now();
  const tally = new Tally();
  const counts = { idleExits: 0, endedByThemselves: 0, traceMessages: 0, passes: new Passes() };
  let lived = 0;
  while (lived < lives && !world.findings.areEnough) await live(world, ++lived, tally, counts);
  if (lived === 0) return;
  console.log(
    `${lived} short lives: ${tally.made} calls, in ${Math.round((performance.now() - began) / 1000)} s`,
  );
  console.log(
    `  ${counts.idleExits} workers retired when idle, and ${counts.endedByThemselves} masters ended by themselves`,
  );
  console.log(`  ${counts.traceMessages} messages came on the diagnostics channel`);
  counts.passes.print();
  world.findings.context = 'the short lives';
  tally.report(1 / 2, world.findings);
}
