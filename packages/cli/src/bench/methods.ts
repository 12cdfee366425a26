// The ways to time a task: on workers, as a team, after `beforeEach`, and with no threads.

import type { Stopwatch } from './stopwatch.js';
import { Tally } from './tally.js';
import { type Timing, timeCalls } from './timing.js';

export interface Trial {
  call(): Promise<unknown>;
  /** It runs before each call, and is not timed. */
  prepare: (() => Promise<void>) | undefined;
  /** Of one stretch of calls. */
  milliseconds: number;
}

/** For throughput, so many calls are in flight for each worker that they take this many milliseconds, within limits. */
const BACKLOG_MILLISECONDS = 1;
const [MIN_DEPTH, MAX_DEPTH] = [2, 32];
const MIN_GAIN = 1.3;

/**
 * Timings with more and more calls in flight, up to `most`. It stops when more do not help, since each
 * measurement has to wait for all its calls.
 */
async function raiseLanes(
  time: (lanes: number) => Promise<Timing>,
  least: number,
  most: number,
): Promise<Timing[]> {
  const timings = [await time(least)];
  for (let lanes = least, before = 0; lanes < most && timings[0].throughput > MIN_GAIN * before; ) {
    lanes = Math.min(4 * lanes, most);
    before = timings[0].throughput;
    timings.unshift(await time(lanes));
  }
  return timings.reverse();
}

export async function timeRuns(
  { call, milliseconds }: Trial,
  workers: number,
  concurrency: number,
  maxQueue: number,
): Promise<Timing> {
  const time = (lanes: number): Promise<Timing> => timeCalls(call, lanes, milliseconds);
  const warm = await time(workers);
  const depth = Math.min(Math.max(Math.ceil(BACKLOG_MILLISECONDS / warm.p50), MIN_DEPTH), MAX_DEPTH);
  // With one call for each worker, none waits in the queue. With more, no worker waits for the master.
  const latency = await time(workers);
  const most = Math.min(workers * Math.max(depth, MIN_DEPTH * concurrency), workers * concurrency + maxQueue);
  const timings = await raiseLanes(time, Math.min(workers * depth, most), most);
  return { ...latency, throughput: Math.max(...timings.map(({ throughput }) => throughput)) };
}

export async function timeOneByOne({ call, prepare, milliseconds }: Trial): Promise<Timing> {
  const time = async (duration: number): Promise<Timing> => {
    const tally = new Tally();
    const timedCall = async (): Promise<void> => {
      await prepare?.();
      const began = tally.start();
      await call();
      tally.stop(began);
    };
    await timeCalls(timedCall, 1, duration);
    return tally.read();
  };
  await time(milliseconds);
  return time(2 * milliseconds);
}

/** Of timings with more and more lanes, the first that the later ones do not clearly beat. More lanes add latency. */
export function leanestOf(timings: Timing[]): Timing {
  return timings.reduce((best, next) =>
    next.inFlight > best.inFlight && next.throughput > 1.05 * best.throughput ? next : best,
  );
}

/** Latency and throughput are of the same calls, so they cannot contradict each other. */
export async function timeWithoutThreads(
  { call, prepare, milliseconds }: Trial,
  stopwatch: Stopwatch,
  mostLanes: number,
): Promise<Timing> {
  const time = async (lanes: number): Promise<Timing> => {
    await timeCalls(prepare === undefined ? call : () => prepare().then(call), lanes, milliseconds);
    return stopwatch.read();
  };
  await time(1);
  return leanestOf(await raiseLanes(time, 1, mostLanes));
}
