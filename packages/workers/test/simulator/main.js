// Runs random programs on the master's and the workers' own code, under seeded schedules.

import { inspect, parseArgs } from 'node:util';
import fc from 'fast-check';
import { loadBarrier } from '../barrier-schedules/explore.js';
import { bundle } from './bundle.js';
import { sum } from './facts.js';
import { FAULTS } from './faults.js';
import { programs } from './programs.js';
import { Realms } from './realms.js';
import { DEATH } from './scheduler.js';
import { World } from './world.js';

const USAGE = `Usage: pnpm simulate [--scenarios N] [--seed N] [--fault NAME] [--no-shrink]

  --scenarios  How many to run, each with the next seed. By default 2000.
  --seed       That of the first. By default 1.
  --fault      Puts a fault in, which it should find: ${Object.keys(FAULTS).join(', ')}.
  --no-shrink  Prints a failing program as it is.`;
/** A smaller program meets other chances, so it gets several schedules in which to fail. */
const SCHEDULES_FOR_SHRINKING = 8;
const SHRINKING_MILLISECONDS = 30_000;
/** A team's own barrier cannot run within a scenario. Each seed that this divides runs it beside one. */
const BARRIER_STRIDE = 16;

function readOptions() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const { values } = parseArgs({ options: { scenarios: text, seed: text, fault: text, 'no-shrink': flag } });
  const [scenarios, seed] = [Number(values.scenarios ?? 2000), Number(values.seed ?? 1)];
  if (!Number.isInteger(scenarios) || scenarios < 1)
    throw new Error('--scenarios must be a whole number from 1.');
  if (seed !== (seed | 0)) throw new Error('--seed must be an integer of 32 bits.');
  if (values.fault !== undefined && !Object.hasOwn(FAULTS, values.fault))
    throw new Error(`There is no fault "${values.fault}".`);
  return { scenarios, seed, fault: values.fault, shrinks: !values['no-shrink'] };
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
const realms = new Realms(await bundle(FAULTS[options.fault]));
const runBarrier = await loadBarrier(FAULTS[options.fault]);
const totals = {
  calls: 0,
  aborted: 0,
  workers: 0,
  killed: 0,
  steps: 0,
  wasm: 0,
  refusals: 0,
  arrays: 0,
  teamLeases: 0,
};
const rejections = [];
Error.stackTraceLimit = 0;
process.on('unhandledRejection', (reason) => reason === DEATH || rejections.push(reason));

/** Resolves with the ledger. */
async function simulate(program, seed) {
  const world = new World(realms, program, seed);
  world.run();
  const { ledger, workers, scheduler } = world;
  totals.calls += ledger.calls.length;
  totals.aborted += ledger.calls.filter(({ abortedAt }) => abortedAt < Infinity).length;
  totals.workers += workers.length;
  totals.killed += workers.filter(({ exitCode }) => exitCode === undefined).length;
  totals.wasm += Number(program.options.wasm === true);
  totals.refusals += sum(ledger.generations, ({ slots }) => sum(slots, ({ refusals }) => refusals));
  totals.arrays += ledger.calls.filter(({ array }) => array !== undefined).length;
  totals.teamLeases += ledger.calls.filter(({ lent }) => lent?.from.isTeam).length;
  totals.steps += scheduler.steps;
  await new Promise(setImmediate);
  for (const reason of rejections.splice(0)) ledger.fault(`An unhandled rejection: ${inspect(reason)}`);
  return ledger;
}

/** The smallest program that it finds with the same kind of fault, and its ledger. */
async function shrink(seed, fault) {
  const kindOf = (message) => message?.replace(/\d+/g, '');
  let smallest;
  const property = fc.asyncProperty(programs, async (program) => {
    for (let i = 0; i < SCHEDULES_FOR_SHRINKING; i++) {
      const ledger = await simulate(program, seed + i);
      if (kindOf(ledger.faults[0]) !== kindOf(fault)) continue;
      smallest = [program, ledger];
      return false;
    }
    return true;
  });
  await fc.check(property, {
    seed,
    numRuns: 1,
    unbiased: true,
    interruptAfterTimeLimit: SHRINKING_MILLISECONDS,
  });
  return smallest;
}

function show({ options, hooks, commands }, { story }) {
  for (const each of [options, hooks, ...commands])
    console.log(inspect({ ...each }, { breakLength: Infinity, compact: true }));
  console.log();
  for (const { time, text } of story) console.log(`${time.toFixed(3).padStart(12)}  ${text}`);
}

for (let count = 1; count <= options.scenarios; count++) {
  const seed = options.seed + count - 1;
  const [program] = fc.sample(programs, { seed, numRuns: 1, unbiased: true });
  const ledger = await simulate(program, seed);
  const { failure: inBarrier } = seed % BARRIER_STRIDE === 0 ? runBarrier(seed) : {};
  const fault = inBarrier?.message ?? ledger.faults[0];
  if (count % 100_000 === 0) console.error(`${count} scenarios`);
  if (fault === undefined) continue;
  const flags = `--seed ${seed} --scenarios 1${options.fault === undefined ? '' : ` --fault ${options.fault}`}`;
  console.log(`Scenario ${count} has failed: ${fault}\nTo replay it: pnpm simulate ${flags}\n`);
  if (inBarrier !== undefined) console.log(inBarrier.story);
  else show(...(options.shrinks ? await shrink(seed, fault) : [program, ledger]));
  // Or the exit would cut off a report that a pipe has not yet taken.
  await new Promise((resolve) => process.stdout.write('', resolve));
  process.exit(1);
}
const { calls, aborted, workers, killed, steps, wasm, refusals, arrays, teamLeases } = totals;
console.log(
  `${options.scenarios} scenarios have passed: ${calls} calls, of which ${aborted} were cancelled; ${workers} workers, of which ${killed} were killed; ${steps} steps. ${wasm} scenarios had wasm: true, in which ${refusals} starts found no room. ${arrays} teams had an array, and ${teamLeases} leases of teams were passed on.`,
);
