import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startMaster } from 'cyclepool';
import type soak from './module.js';
import { type Config, EXCUSED } from './module.js';
import { stalled } from './stall.js';
import { type Plan, Storm } from './storm.js';
import { soakZones } from './zones.js';

const USAGE =
  'Usage: pnpm soak [--calls 1000000] [--faults 500] [--seed 1] [--concurrency 4] [--writers 1000]';
const RSS_SAMPLES = 20;
/** RSS has levelled off if its last quarter is at most this many times its second. Judged only on long runs. */
const MAX_RSS_GROWTH = 1.15;
const MIN_CALLS_TO_JUDGE_RSS = 500_000;

function readPlan(args: string[]): Plan & { writers: number } {
  const option = (fallback: string) => ({ type: 'string', default: fallback }) as const;
  const { values } = parseArgs({
    args,
    options: {
      calls: option('1000000'),
      faults: option('500'),
      seed: option('1'),
      concurrency: option('4'),
      writers: option('1000'),
    },
  });
  for (const [name, text] of Object.entries(values)) {
    if (!/^\d{1,9}$/.test(text))
      throw new Error(`--${name} must be a whole number, but is "${text}".\n${USAGE}`);
  }
  return {
    calls: Number(values.calls),
    faults: Number(values.faults),
    seed: Number(values.seed),
    concurrency: Number(values.concurrency),
    writers: Number(values.writers),
  };
}

function openDescriptors(): number | undefined {
  return existsSync('/dev/fd') ? readdirSync('/dev/fd').length : undefined;
}

async function soakCalls(plan: Plan): Promise<boolean> {
  const config: Config = {
    folder: mkdtempSync(join(tmpdir(), 'cyclepool-')),
    tickets: new Int32Array(new SharedArrayBuffer(4)),
    runs: new Uint8Array(new SharedArrayBuffer(plan.calls + plan.faults * 10 + 100)),
    begun: new Uint8Array(new SharedArrayBuffer(plan.calls)),
  };
  // Touched now, or RSS would grow with the count of calls.
  for (const counts of [config.runs, config.begun]) counts.fill(0);
  process.on('exit', () => rmSync(config.folder, { recursive: true }));
  const start = () =>
    startMaster<typeof soak>({
      modules: [new URL('./module.js', import.meta.url)],
      workers: 4,
      concurrency: plan.concurrency,
      heapSize: 32 * 2 ** 20,
      killTimeout: 1000,
      config,
      onEvent() {},
    });
  // Node opens some descriptors for good when it first starts a thread or prints.
  await (await start()).quit();
  console.error(`${plan.calls} calls amid ${plan.faults} faults, seed ${plan.seed}`);
  const descriptors = openDescriptors();

  const began = performance.now();
  const storm = await Storm.start(start, plan, config.begun);
  const { master } = storm;
  const rss: number[] = [];
  const sample = (n: number): void => {
    if (n < ((rss.length + 1) * plan.calls) / RSS_SAMPLES - 1) return;
    rss.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
    console.error(`${n + 1} calls, RSS ${rss.at(-1)} MiB`);
  };
  await Promise.race([storm.run(sample).then(() => master.quit()), stalled(() => storm.settled)]);
  storm.releaseLeases(0);

  const runs = config.runs.subarray(0, config.tickets[0]);
  const { queued, running, completed, failed } = master.metrics();
  const failures = {
    'calls unsettled': storm.made - storm.settled,
    'results wrong': storm.wrong,
    'cleanups missed': runs.filter((count) => count === 0).length,
    'cleanups run twice': runs.filter((count) => count % EXCUSED > 1).length,
    'files leaked': readdirSync(config.folder).length,
    'descriptors leaked': descriptors === undefined ? undefined : (openDescriptors() as number) - descriptors,
    'workers left': master.stats().length,
    'calls miscounted': Math.abs(storm.made - storm.faults.reloads - completed - failed) + queued + running,
  };
  const quarter = (n: number): number =>
    rss.slice((n * RSS_SAMPLES) / 4, ((n + 1) * RSS_SAMPLES) / 4).reduce((a, b) => a + b, 0);
  const growth = quarter(3) / quarter(1);
  const judged = plan.calls >= MIN_CALLS_TO_JUDGE_RSS;

  const faults = Object.entries(storm.faults).map(([kind, count]) => `${count} ${kind}`);
  console.log(
    `${plan.calls} calls, ${storm.streams} of them streams, ${runs.length} cleanups, ${faults.join(', ')}, in ${Math.round((performance.now() - began) / 1000)} s`,
  );
  console.log(`traps: ${Array.from(storm.places, ([place, count]) => `${count} ${place}`).join(', ')}`);
  for (const [name, count] of Object.entries(failures))
    console.log(`${name}: ${count ?? 'not measured on this system'}`);
  console.log(`RSS in MiB: ${rss.join(' ')}`);
  console.log(
    `RSS, last quarter over second: ${growth.toFixed(2)} (${judged ? `at most ${MAX_RSS_GROWTH}` : 'too short a run to judge'})`,
  );
  return Object.values(failures).every((count) => !count) && (!judged || growth <= MAX_RSS_GROWTH);
}

try {
  const plan = readPlan(process.argv.slice(2).filter((arg) => arg !== '--'));
  const passed = (await soakCalls(plan)) && (await soakZones(plan.writers, plan.seed));
  console.log(passed ? 'The soak passed.' : 'The soak FAILED.');
  // After a stall the master would keep the process alive.
  if (!passed) process.exit(1);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
