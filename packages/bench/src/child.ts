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

const MAX_SAMPLES = 200;

const { suite, comparison, contender, settings }: Assignment = JSON.parse(process.argv[2]);
const trial = await (await loadSuite(suite))(settings)[comparison].contenders[contender].prepare();

function check(result: unknown): void {
  if (isDeepStrictEqual(result, trial.expected)) return;
  throw new Error(`Wrong result: ${JSON.stringify(result)} is not ${JSON.stringify(trial.expected)}`);
}

// Opaque to the optimiser. Inlined into the timing loop, which is seldom hot, the work can get stuck in a slow tier.
const run = new Proxy(trial.run, {});

const began = performance.now();
const first = run();
const isAsync = first instanceof Promise;
check(await first);

const bench = new Bench({
  time: settings.quick ? 40 : 500,
  iterations: settings.quick ? 1 : 2,
  warmupTime: settings.quick ? 30 : 300,
  // For a slow trial, the run above was warm-up enough.
  warmup: performance.now() - began < 2000,
  warmupIterations: 1,
  retainSamples: true,
  throws: true,
});
bench.add('trial', isAsync ? async () => check(await run()) : () => check(run()), {
  async: isAsync,
});
const [{ result }] = await bench.run();
const times = result.state === 'completed' ? (result.latency.samples as number[]) : [];

// Evenly spaced picks keep the quantiles, and keep one round from outweighing another.
const picks = Array.from(
  { length: MAX_SAMPLES },
  (_, i) => times[Math.floor(((i + 0.5) * times.length) / MAX_SAMPLES)],
);
const measurement: Measurement = {
  samples: picks.map((ms) => (ms * 1e6) / trial.units),
  notes: (await trial.notes?.(times)) ?? {},
};
await trial.close?.();
process.send?.(measurement, () => process.disconnect());
