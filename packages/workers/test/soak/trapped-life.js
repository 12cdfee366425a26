import { MOMENTS } from './cancellation.js';
import { Faults } from './faults.js';
import { Life } from './life.js';
import { KINDS, Tally } from './tally.js';
import { needsTeam, PLACES } from './trap.js';

/** The rarest place needs a parcel, which about one call in a hundred has. */
const MAX_CALLS_A_TRAP = 5000;
const MIX = {
  kinds: KINDS,
  cancellations: 36,
  moments: MOMENTS,
  sizeBudget: 1024,
  passes: 5,
  hasLongMaps: false,
};

/** Springs a trap in each place in turn, so that a place whose frames have been renamed fails the soak. */
export async function soakTrappedLives(world) {
  await live(
    world,
    1,
    PLACES.filter((place) => !needsTeam(place)),
    MIX,
  );
  await live(world, 3, PLACES.filter(needsTeam), { ...MIX, kinds: ['run', 'parallel', 'borrowParallel'] });
}

async function live(world, workers, places, mix) {
  world.findings.context = `the life with a trap ${places.join(', ')}`;
  const tally = new Tally();
  const life = await Life.start(
    world,
    { workers, concurrency: 2 },
    workers * places.length * MAX_CALLS_A_TRAP,
    tally,
  );
  const faults = new Faults(life);
  for (const place of places) {
    // So that the trap is not set in the worker that the last one is ending.
    await life.reload();
    await faults.setTrap(place, world.dice.below(2));
    let made = 0;
    await life.drive(mix, 4, () => faults.sprung[place] === 0 && made++ < MAX_CALLS_A_TRAP);
    if (made > MAX_CALLS_A_TRAP) world.findings.add('traps never sprung', place);
  }
  await life.end('quit');
  const sprung = places.filter((place) => faults.sprung[place] > 0);
  console.log(
    `a life with traps: ${tally.made} calls, sprung in ${sprung.length} of ${places.length} places`,
  );
}
