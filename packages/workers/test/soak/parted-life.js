import { MOMENTS } from './cancellation.js';
import { Life } from './life.js';
import { Tally } from './tally.js';
import { outliving, PARTINGS } from './team-tally.js';

const WORKERS = 3;
const LANES = 3;
/** So many members are to outlive member 0 in each way, within so many tries of so many calls. */
const MEMBERS = 4;
const MAX_TRIES = 50;
const CALLS_A_TRY = 20;
/** Plain calls go on beside a try, for the members that wait for some. */
const MAX_OTHER_CALLS = 20_000;
const MIX = {
  kinds: ['run', 'run', 'borrow', 'parallel', 'borrowParallel'],
  cancellations: 36,
  moments: MOMENTS,
  sizeBudget: 0,
  passes: 10,
  hasLongMaps: false,
};

/** Has member 0 end early in each way in turn, until the others have outlived it. */
export async function soakPartedLives(world) {
  for (const wasm of [false, true]) await live(world, wasm);
}

async function live(world, wasm) {
  const { findings, teamTally } = world;
  const name = `life with partings${wasm ? ' and wasm' : ''}`;
  findings.context = `the ${name}`;
  const tally = new Tally();
  const calls = PARTINGS.length * MAX_TRIES * MAX_OTHER_CALLS;
  const life = await Life.start(world, { workers: WORKERS, concurrency: 2, wasm }, calls, tally);
  for (const parting of PARTINGS) {
    const count = () => teamTally.countOf(outliving(parting, wasm));
    const aim = count() + MEMBERS;
    // A lease would pin the dead worker's heap, and so hide that its team does not.
    const mix = parting === 'dies' ? { ...MIX, kinds: ['run', 'run', 'parallel'] } : MIX;
    for (let tries = 0; count() < aim && !findings.areEnough; tries++) {
      if (tries === MAX_TRIES) {
        findings.add('team cases missed', outliving(parting, wasm));
        break;
      }
      life.addParting(parting);
      let made = 0;
      let others = 0;
      let isOver = false;
      await Promise.all([
        life.drive(mix, LANES, () => made++ < CALLS_A_TRY).then(() => (isOver = true)),
        life.drive({ ...mix, kinds: ['run'] }, 2, () => !isOver && others++ < MAX_OTHER_CALLS),
      ]);
      await life.checkEmpty();
    }
  }
  await life.end('quit');
  console.log(`a ${name}: ${tally.made} calls`);
}
