import { MOMENTS } from './cancellation.js';
import { Faults } from './faults.js';
import { Life, type World } from './life.js';
import { KINDS, Tally } from './tally.js';
import { PLACES } from './trap.js';
import type { Mix } from './workload.js';

/** The rarest place needs a parcel, which about one call in a hundred has. */
const MAX_CALLS_A_TRAP = 5000;
const MIX: Mix = { kinds: KINDS, cancellations: 36, moments: MOMENTS, sizeBudget: 1024, hasLongMaps: false };

/** Springs a trap in each place in turn, so that a place whose frames have been renamed fails the soak. */
export async function soakTrappedLife(world: World): Promise<void> {
  world.findings.context = 'the life with a trap in each place';
  const tally = new Tally();
  const life = await Life.start(
    world,
    { workers: 1, concurrency: 2 },
    PLACES.length * MAX_CALLS_A_TRAP,
    tally,
  );
  const faults = new Faults(life);
  for (const place of PLACES) {
    // So that the trap is not set in the worker that the last one is ending.
    await life.reload();
    await faults.setTrap(place, world.dice.below(2));
    let made = 0;
    await life.drive(MIX, 4, () => faults.sprung[place] === 0 && made++ < MAX_CALLS_A_TRAP);
    if (made > MAX_CALLS_A_TRAP) world.findings.add('traps never sprung', place);
  }
  await life.end('quit');
  const sprung = PLACES.filter((place) => faults.sprung[place] > 0);
  console.log(
    `a life with traps: ${tally.made} calls, sprung in ${sprung.length} of ${PLACES.length} places`,
  );
}
