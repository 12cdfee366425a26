import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { openDescriptors } from './descriptors.js';
import { Dice } from './dice.js';
import { Findings } from './findings.js';
import { Life, reportHang } from './life.js';
import { soakLongLives } from './long-life.js';
import { soakPartedLives } from './parted-life.js';
import { soakShortLives } from './short-lives.js';
import { StaleTally } from './stale-writes.js';
import { stalled } from './stall.js';
import { TableTally } from './table-tally.js';
import { Tally } from './tally.js';
import { TeamTally } from './team-tally.js';
import { watchThreads } from './threads.js';
import { soakTrappedLives } from './trapped-life.js';
import { WasmTally } from './wasm-tally.js';
import { soakZones } from './zones.js';

const USAGE =
  'Usage: pnpm soak [--calls 1000000] [--faults 500] [--lives N] [--seed 1] [--concurrency 4] [--writers 1000] [--debug]';
/** Without --lives, there are so many short lives, and one more for each CALLS_A_LIFE calls. */
const MIN_LIVES = 12;
const CALLS_A_LIFE = 100_000;

function readOptions(args) {
  const option = (fallback) => ({ type: 'string', default: fallback });
  const {
    values: { debug, ...values },
  } = parseArgs({
    args,
    options: {
      calls: option('1000000'),
      faults: option('500'),
      lives: { type: 'string' },
      seed: option('1'),
      concurrency: option('4'),
      writers: option('1000'),
      debug: { type: 'boolean', default: false },
    },
  });
  for (const [name, text] of Object.entries(values)) {
    if (!/^\d{1,9}$/.test(text))
      throw new Error(`--${name} must be a whole number, but is "${text}".\n${USAGE}`);
  }
  return {
    calls: Number(values.calls),
    faults: Number(values.faults),
    lives: Number(values.lives ?? MIN_LIVES + Math.floor(Number(values.calls) / CALLS_A_LIFE)),
    seed: Number(values.seed),
    concurrency: Number(values.concurrency),
    writers: Number(values.writers),
    debug,
  };
}

async function liveAll(world, options) {
  const { calls, faults, lives, seed } = options;
  // Node opens some descriptors for good when it first starts a thread or prints.
  await (await Life.start(world, { workers: 4, concurrency: 1 }, 0, new Tally())).end('quit');
  console.error(`${calls} calls amid ${faults} faults, and ${lives} short lives, seed ${seed}`);
  const descriptors = openDescriptors();

  await soakLongLives(world, options);
  await soakShortLives(world, lives);
  if (faults > 0 && !world.findings.areEnough) await soakTrappedLives(world);
  if (faults > 0 && !world.findings.areEnough) await soakPartedLives(world);

  world.findings.context = 'all lives';
  world.wasmTally.report(world.findings);
  world.teamTally.report(calls, world.findings);
  world.tableTally.report(calls, world.findings);
  world.staleTally.report(options, world.findings);
  const open = openDescriptors();
  if (descriptors === undefined || open === undefined) {
    console.log('Descriptors are not measured on this system.');
  } else if (open.length > descriptors.length) {
    const added = open.filter((descriptor) => !descriptors.includes(descriptor));
    world.findings.add('descriptors leaked', added);
  }
}

/** Says whether it passed. */
async function soakCalls(options) {
  /** What all lives share. */
  const world = {
    dice: new Dice(options.seed),
    findings: new Findings(),
    threads: watchThreads(),
    wasmTally: new WasmTally(),
    teamTally: new TeamTally(),
    tableTally: new TableTally(),
    staleTally: new StaleTally(),
    /** Whether every master is in debug mode. */
    isDebug: options.debug,
    /** For the tasks' files. */
    folder: mkdtempSync(join(tmpdir(), 'cyclepool-')),
    inFlight: new Set(),
    /** Goes up with each call that settles and each master that ends. */
    headway: 0,
  };
  process.on('exit', () => rmSync(world.folder, { recursive: true }));
  const hasEnded = await Promise.race([
    liveAll(world, options).then(() => true),
    stalled(() => world.headway),
  ]);
  if (!hasEnded) reportHang(world);
  world.findings.print();
  return world.findings.total === 0;
}

try {
  const options = readOptions(process.argv.slice(2).filter((arg) => arg !== '--'));
  const passed = (await soakCalls(options)) && (await soakZones(options.writers, options.seed));
  console.log(passed ? 'The soak passed.' : 'The soak FAILED.');
  // After a stall the master would keep the process alive.
  if (!passed) process.exit(1);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
