// The figures that stand for several runs.

import type { Results, Run } from './measure.js';
import { median } from './statistics.js';
import type { Timing } from './timing.js';

export interface Point {
  workers: number;
  throughput: number;
  p50: number;
  p99: number;
  arenaPeak: number;
  /** Its throughput over that of one worker. */
  speedup: number;
  /** Its speed-up over its workers. */
  efficiency: number;
}

export interface Summary {
  points: Point[];
  noThreads: Timing | undefined;
}

export function runsOn(runs: Run[], count: number): Run[] {
  return runs.filter(({ workers }) => workers === count);
}

/** Each figure of a count is a median. With no threads, all are of the run with the median throughput. */
export function summarize({ runs, needsThreads }: Results): Summary {
  const medianOn = (count: number, key: 'throughput' | 'p50' | 'p99' | 'arenaPeak'): number =>
    median(runsOn(runs, count).map((run) => run[key]));
  const counts = [...new Set(runs.map(({ workers }) => workers))].filter((workers) => workers > 0);
  const points = counts.map((workers): Point => {
    const throughput = medianOn(workers, 'throughput');
    const speedup = throughput / medianOn(1, 'throughput');
    const [p50, p99, arenaPeak] = (['p50', 'p99', 'arenaPeak'] as const).map((key) => medianOn(workers, key));
    return { workers, throughput, p50, p99, arenaPeak, speedup, efficiency: speedup / workers };
  });
  const middle = runsOn(runs, 0).find(({ throughput }) => throughput === medianOn(0, 'throughput'));
  if (middle === undefined || needsThreads !== undefined) return { points, noThreads: undefined };
  const { throughput, p50, p99, inFlight } = middle;
  return { points, noThreads: { throughput, p50, p99, inFlight } };
}
