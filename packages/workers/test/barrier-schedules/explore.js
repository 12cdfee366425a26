// Runs the product's own barrier, claims and loops under seeded schedules. A scenario is two teams, one after the
// other, in the same memory. It runs each access in order, and checks by happens-before.js that no other order matters.

import { WatchedMemory } from '../happens-before.js';
import { randomFrom, Scheduler } from './scheduler.js';
import { loadSource } from './source.js';
import { Team } from './team.js';

/**
 * Resolves with a function that runs one seed, with `edits` made to the source. That returns the scenario's `teams`, its
 * count of `steps`, and its `failure`, which is undefined or `{ seed, message, story }`.
 */
export async function loadBarrier(edits = []) {
  const atomics = {};
  const source = (await loadSource(edits))(atomics);
  const [buffer, link] = [new ArrayBuffer(source.TEAM_END), new ArrayBuffer(source.LINK_SIZE)];
  return (seed) => {
    const { teams, scheduler } = runScenario({ source, atomics, buffer, link }, seed);
    const { story, fault: message } = scheduler;
    const failure = message && { seed, message, story: [...teams, ...story.map(describeStep)].join('\n') };
    return { teams, steps: story.length, failure };
  };
}

/** Runs the seeds from `seed` on, up to the first failure. Resolves with that, and `totals` of what has been covered. */
export async function exploreBarrier(edits, { seed = 1, scenarios = 1000 } = {}) {
  const run = await loadBarrier(edits);
  const totals = { steps: 0, mishaps: {}, deaths: {} };
  const count = (counts, name) => (counts[name] = (counts[name] ?? 0) + 1);
  for (let i = 0; i < scenarios; i++) {
    const { teams, steps, failure } = run(seed + i);
    totals.steps += steps;
    for (const { mishap, diedBefore } of teams) {
      count(totals.mishaps, mishap);
      if (diedBefore !== undefined) count(totals.deaths, diedBefore.split(' ')[0]);
    }
    if (failure !== undefined) return { failure, totals };
  }
  return { failure: undefined, totals };
}

function runScenario({ source, atomics, buffer, link }, seed) {
  const random = randomFrom(seed);
  const scheduler = new Scheduler(random);
  const words = new Int32Array(buffer).fill(0, source.QUEUE_END / 4);
  const floats = new Float64Array(buffer);
  const teams = [];
  const onRace = (first, second, offset) => {
    // A plain look at an atomic word is a hint. Members that disagree may write the same partial, which nobody reads.
    const isHint = [first, second].every(({ isAtomic, writes }) => isAtomic || !writes);
    const isUnread =
      offset >= 4 * source.PARTIALS &&
      first.writes &&
      second.writes &&
      teams.at(-1).mishap === 'disagreement';
    const [one, other] = [first, second].map(({ name, thread }) => `the ${name} by ${thread}`);
    scheduler.check(isHint || isUnread, `Nothing orders ${one} and ${other}, at byte ${offset}.`);
  };
  const memory = new WatchedMemory(onRace, (name, offset, action) => scheduler.step(name, offset, action));
  const viewsFor = (name) => ({ words: memory.viewFor(name, words), floats: memory.viewFor(name, floats) });
  Object.assign(atomics, memory.atomics, {
    wait: (_, index, value) => scheduler.wait(words, index, value),
    notify: (_, index, count) => scheduler.notify(index, count),
  });
  let now = 0;
  source.clock.now = () => scheduler.step('clock', undefined, () => (now += random(4) / 8));
  while (teams.length < 2 && scheduler.fault === undefined) {
    teams.push(new Team({ source, buffer, link, scheduler, random, memory, viewsFor }));
    teams.at(-1).run();
  }
  return { teams, scheduler };
}

function describeStep({ thread, name, offset, result }) {
  const place = offset === undefined ? '' : ` at byte ${offset}`;
  return `${thread.padStart(10)}  ${name}${place}${result === undefined || name === 'write' ? '' : `: ${result}`}`;
}
