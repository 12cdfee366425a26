import { MOMENTS } from './cancellation.js';
import { Faults } from './faults.js';
import { Life, type World } from './life.js';
import { KINDS, Tally } from './tally.js';
import { needsTeam, PLACES, type Place } from './trap.js';
import type { Mix } from './workload.js';

/** The rarest place needs a parcel, which about one call in a hundred has. */
const MAX_CALLS_A_TRAP = 5000;
const MIX: Mix = { kinds: KINDS, cancellations: 36, moments: MOMENTS, sizeBudget: 1024, hasLongMaps: false };

/** Springs a trap in each place in turn, so that a place whose frames have been renamed fails the soak. */
export async function soakTrappedLives(world: World): Promise<void> {
  await live(
    world,
    1,
    PLACES.filter((place) => !needsTeam(place)),
    MIX,
  );
  await live(world, 3, PLACES.filter(needsTeam), { ...MIX, kinds: ['run', 'parallel', 'parallel'] });
}

async function live(world: World, workers: number, places: Place[], mix: Mix): Promise<void> {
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
