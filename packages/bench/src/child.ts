// Measures one contender, and sends the result to the parent.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Bench } from 'tinybench';
import { loadSuite, type Settings } from './suite.js';

export interface Assignment {
  suite: string;
  comparison: number;
  contender: number;
  settings: Settings;
}

export interface Measurement {
  /** Nanoseconds for each unit, sorted. */
  samples: number[];
  /** The CPU time of all threads, in nanoseconds for each unit. */
  cpu: number;
  notes: Record<string, number>;
}

const SAMPLES = 200;
/** A run this long has warmed itself up, and is the process's only sample. */
const SELF_WARMING_MILLISECONDS = 10_000;

const { suite, comparison, contender, settings }: Assignment = JSON.parse(process.argv[2]);
const trial = await (await loadSuite(suite))(settings)[comparison].contenders[contender].prepare();

function check(result: unknown): void {
  if (isDeepStrictEqual(result, trial.expected)) return;
  throw new Error(`Wrong result: ${JSON.stringify(result)} is not ${JSON.stringify(trial.expected)}`);
}

// Opaque to the optimiser. Inlined into the timing loop, which is seldom hot, the work can get stuck in a slow tier.
const run = new Proxy(trial.run, {});

function cpuNanoseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

/** When the runs that count began. */
let cpuAtStart = cpuNanoseconds();
let cpuAtEnd: number | undefined;

/** Sorted milliseconds. */
async function time(): Promise<readonly number[]> {
  const began = performance.now();
  const first = run();
  const isAsync = first instanceof Promise;
  check(await first);
  const elapsed = performance.now() - began;
  if (elapsed > SELF_WARMING_MILLISECONDS) return [elapsed];

  const time = settings.quick ? 40 : 300;
  // tinybench's clock stands still during a pause, so those runs are counted instead.
  const paced = (3 * time) / (trial.pause ?? 1);
  const bench = new Bench({
    time: trial.pause === undefined ? time : 0,
    iterations: trial.pause === undefined ? (settings.quick ? 1 : 2) : paced,
    warmupTime: trial.pause === undefined ? time : 0,
    warmupIterations: trial.pause === undefined ? 1 : paced,
    retainSamples: true,
    throws: true,
    setup() {
      cpuAtStart = cpuNanoseconds();
    },
    teardown() {
      cpuAtEnd = cpuNanoseconds();
    },
  });
  const { pause, ownTime } = trial;
  const finish = (result: unknown): object | undefined => {
    check(result);
    return ownTime && { overriddenDuration: ownTime() };
  };
  bench.add('trial', isAsync ? async () => finish(await run()) : () => finish(run()), {
    async: isAsync,
    beforeEach: pause === undefined ? undefined : () => sleep(pause),
  });
  const [{ result }] = await bench.run();
  if (result.state !== 'completed') throw new Error(`The benchmark ended as ${result.state}`);
  return result.latency.samples as number[];
}

const times = await time();
// Evenly spaced picks keep the quantiles, and keep one round from outweighing another.
const picks = Array.from(
  { length: SAMPLES },
  (_, i) => times[Math.floor(((i + 0.5) * times.length) / SAMPLES)],
);
const measurement: Measurement = {
  samples: picks.map((ms) => (ms * 1e6) / trial.units),
  cpu: ((cpuAtEnd ?? cpuNanoseconds()) - cpuAtStart) / times.length / trial.units,
  notes: (await trial.notes?.(times)) ?? {},
};
await trial.close?.();
process.send?.(measurement, () => process.disconnect());
