// Measures one contender, and sends the result to the parent.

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

/** Sorted milliseconds. */
async function time(): Promise<readonly number[]> {
  const began = performance.now();
  const first = run();
  const isAsync = first instanceof Promise;
  check(await first);
  const elapsed = performance.now() - began;
  if (elapsed > SELF_WARMING_MILLISECONDS) return [elapsed];

  const bench = new Bench({
    time: settings.quick ? 40 : 300,
    iterations: settings.quick ? 1 : 2,
    warmupTime: settings.quick ? 30 : 300,
    warmupIterations: 1,
    retainSamples: true,
    throws: true,
  });
  bench.add('trial', isAsync ? async () => check(await run()) : () => check(run()), { async: isAsync });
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
  notes: (await trial.notes?.(times)) ?? {},
};
await trial.close?.();
process.send?.(measurement, () => process.disconnect());
