// The command for explore.js.

import { parseArgs } from 'node:util';
import { exploreBarrier } from './explore.js';
import { BARRIER_FAULTS } from './faults.js';

const COMMAND = 'node packages/workers/test/barrier-schedules/main.js';
const USAGE = `Usage: ${COMMAND} [--scenarios N] [--seed N] [--fault NAME]

It runs 1000 scenarios unless told otherwise, each with the next seed, from 1.
The faults, which it should find, are: ${Object.keys(BARRIER_FAULTS).join(', ')}.`;

function readArguments() {
  const options = Object.fromEntries(
    ['scenarios', 'seed', 'fault'].map((name) => [name, { type: 'string' }]),
  );
  const { fault, ...numbers } = parseArgs({ options }).values;
  if (fault !== undefined && !Object.hasOwn(BARRIER_FAULTS, fault))
    throw new Error(`No fault is called "${fault}".`);
  for (const [name, text] of Object.entries(numbers))
    if (!/^[1-9]\d{0,8}$/.test(text))
      throw new Error(`--${name} must be a whole number from 1 to 999999999.`);
  return { fault, scenarios: Number(numbers.scenarios ?? 1000), seed: Number(numbers.seed ?? 1) };
}

async function report({ fault, ...range }) {
  const { failure, totals } = await exploreBarrier(BARRIER_FAULTS[fault], range);
  if (failure === undefined) {
    const deaths = Object.values(totals.deaths).reduce((sum, count) => sum + count, 0);
    console.log(`${range.scenarios} scenarios have passed: ${totals.steps} steps, and ${deaths} deaths.`);
    return 0;
  }
  const replay = `${COMMAND} --scenarios 1 --seed ${failure.seed}${fault === undefined ? '' : ` --fault ${fault}`}`;
  console.log(
    `${failure.story}\n\nSeed ${failure.seed} has failed: ${failure.message}\nTo replay it: ${replay}`,
  );
  return 1;
}

let parsed;
try {
  parsed = readArguments();
} catch ({ message }) {
  console.error(`${message}\n\n${USAGE}`);
}
process.exitCode = parsed === undefined ? 2 : await report(parsed);
