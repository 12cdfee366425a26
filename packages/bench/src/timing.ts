// Times a trial, and checks each of its results.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Bench } from 'tinybench';
import type { Trial } from './suite.js';

export interface Timing {
  /** The milliseconds of each run, sorted. */
  times: readonly number[];
  /** The CPU time of all threads in all those runs, in nanoseconds. */
  cpu: number;
}

/** A run this long has warmed itself up, and is the process's only sample. */
const SELF_WARMING_MILLISECONDS = 10_000;

export function check({ expected }: Trial, result: unknown): void {
  if (isDeepStrictEqual(result, expected)) return;
  throw new Error(`Wrong result: ${JSON.stringify(result)} is not ${JSON.stringify(expected)}`);
}

export function cpuNanoseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

/** For a trial that has its process to itself. */
export async function timeAlone(trial: Trial, quick: boolean): Promise<Timing> {
  // Opaque to the optimiser. Inlined into the timing loop, which is seldom hot, the work can get stuck in a slow tier.
  const run = new Proxy(trial.run, {});
  let cpuAtStart = cpuNanoseconds();
  let cpu = 0;
  const began = performance.now();
  const first = run();
  const isAsync = first instanceof Promise;
  check(trial, await first);
  const elapsed = performance.now() - began;
  if (elapsed > SELF_WARMING_MILLISECONDS) return { times: [elapsed], cpu: cpuNanoseconds() - cpuAtStart };

  const time = quick ? 40 : 300;
  // tinybench's clock stands still during a pause, so those runs are counted instead.
  const paced = (3 * time) / (trial.pause ?? 1);
  const bench = new Bench({
    time: trial.pause === undefined ? time : 0,
    iterations: trial.pause === undefined ? (quick ? 1 : 2) : paced,
    warmupTime: trial.pause === undefined ? time : 0,
    warmupIterations: trial.pause === undefined ? 1 : paced,
    retainSamples: true,
    throws: true,
    setup() {
      cpuAtStart = cpuNanoseconds();
    },
    teardown() {
      cpu = cpuNanoseconds() - cpuAtStart;
    },
  });
  const { pause, ownTime } = trial;
  const finish = (result: unknown): object | undefined => {
    check(trial, result);
    return ownTime && { overriddenDuration: ownTime() };
  };
  bench.add('trial', isAsync ? async () => finish(await run()) : () => finish(run()), {
    async: isAsync,
    beforeEach: pause === undefined ? undefined : () => sleep(pause),
  });
  const [{ result }] = await bench.run();
  if (result.state !== 'completed') throw new Error(`The benchmark ended as ${result.state}`);
  return { times: result.latency.samples as number[], cpu };
}
