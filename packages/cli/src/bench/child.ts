// Measures a user's task on one count of workers, and sends the result to the parent.

import { inspect } from 'node:util';
import { type Master, type MasterOptions, startMaster } from 'cyclepool';
import { Stopwatch } from './stopwatch.js';
import { loadModule, loadSetup, type Subject } from './subject.js';
import { type Timing, timeCalls } from './timing.js';

/** With 0 workers, it is measured with no threads. */
export type Assignment = Subject & { workers: number; mostWorkers: number; milliseconds: number };

export interface Figures extends Timing {
  /** The most bytes that any one worker's heap held. */
  arenaPeak: number;
}

export type Answer = Figures | { error: string };

/** For throughput, so many calls are in flight for each worker that they take this many milliseconds, within limits. */
const BACKLOG_MILLISECONDS = 1;
const [MIN_DEPTH, MAX_DEPTH] = [2, 32];
/** For a `concurrency` of Infinity. */
const MAX_CONCURRENCY = 1024;
const MIN_GAIN = 1.3;

const assignment: Assignment = JSON.parse(process.argv[2]);
const { task, workers, milliseconds, isParallel } = assignment;
// The user's files must find neither this argument nor the channel to the parent.
process.argv.length = 2;
const send = process.send?.bind(process);
process.send = undefined;

/**
 * The best throughput with more and more calls in flight, up to `most`. It stops when more do not help, since each
 * measurement has to wait for all its calls.
 */
async function raiseLanes(
  time: (lanes: number) => Promise<Timing>,
  least: number,
  most: number,
): Promise<number> {
  let best = (await time(least)).throughput;
  for (let lanes = least, before = 0; lanes < most && best > MIN_GAIN * before; ) {
    lanes = Math.min(4 * lanes, most);
    before = best;
    best = Math.max(best, (await time(lanes)).throughput);
  }
  return best;
}

async function timeRuns(
  master: Master,
  input: unknown,
  concurrency: number,
  maxQueue: number,
): Promise<Timing> {
  const call = (): Promise<unknown> => master.run(task, input);
  await master.broadcast(task, input);
  const warm = await timeCalls(call, workers, milliseconds);
  const depth = Math.min(Math.max(Math.ceil(BACKLOG_MILLISECONDS / warm.p50), MIN_DEPTH), MAX_DEPTH);
  // With one call for each worker, none waits in the queue. With more, no worker waits for the master.
  const { p50, p99 } = await timeCalls(call, workers, milliseconds);
  const most = Math.min(workers * Math.max(depth, MIN_DEPTH * concurrency), workers * concurrency + maxQueue);
  const time = (lanes: number): Promise<Timing> => timeCalls(call, lanes, milliseconds);
  return { throughput: await raiseLanes(time, Math.min(workers * depth, most), most), p50, p99 };
}

async function timeTeams(master: Master, input: unknown): Promise<Timing> {
  const call = (): Promise<unknown> => master.parallel(task, input);
  await timeCalls(call, 1, milliseconds);
  return timeCalls(call, 1, 2 * milliseconds);
}

async function timeWithoutThreads(
  master: Master,
  input: unknown,
  stopwatch: Stopwatch,
  lanes: number,
): Promise<Timing> {
  const time = async (count: number): Promise<Timing> => {
    await timeCalls(() => master.run(stopwatch.task, input), count, milliseconds);
    return stopwatch.read();
  };
  await time(1);
  const { p50, p99 } = await time(1);
  return { throughput: await raiseLanes(time, Math.min(MIN_DEPTH, lanes), lanes), p50, p99 };
}

/** Of tinybench's AggregateError, the first. */
function messageOf(thrown: unknown): string {
  if (thrown instanceof AggregateError && thrown.errors.length > 0) return messageOf(thrown.errors[0]);
  return thrown instanceof Error ? thrown.message : inspect(thrown);
}

async function answer(): Promise<Answer> {
  const badSetup = `The setup file ${assignment.setup} failed`;
  let master: Master | undefined;
  let blame = badSetup;
  try {
    const { options, input: makeInput } = await loadSetup(assignment);
    blame = 'The module did not start';
    const { module, source } = await loadModule(assignment);
    if (Object.keys(options).length > 0) blame += `, with the options of ${assignment.setup}`;
    const concurrency = Math.min(options.concurrency ?? 1, MAX_CONCURRENCY);
    // One thread can have as many tasks awaiting as all the workers together.
    const lanes = isParallel ? 1 : concurrency * assignment.mostWorkers;
    const stopwatch = workers === 0 ? new Stopwatch(module, task) : undefined;
    const own = stopwatch
      ? { modules: [source, stopwatch.module], threads: false, concurrency: lanes }
      : { modules: [source], workers };
    master = await startMaster({ ...options, ...own } as MasterOptions);
    blame = badSetup;
    const input = await makeInput(master);

    blame = `Task "${task}" failed`;
    let timing: Timing;
    if (stopwatch !== undefined) timing = await timeWithoutThreads(master, input, stopwatch, lanes);
    else if (isParallel) timing = await timeTeams(master, input);
    else timing = await timeRuns(master, input, concurrency, options.maxQueue ?? Number.POSITIVE_INFINITY);
    return { ...timing, arenaPeak: Math.max(0, ...master.stats().map(({ heap }) => heap.peak)) };
  } catch (error) {
    const isUnknown = (error as { code?: unknown } | null)?.code === 'ERR_UNKNOWN_TASK';
    return { error: isUnknown ? messageOf(error) : `${blame}: ${messageOf(error)}` };
  } finally {
    await master?.stop();
  }
}

// A module may have left a timer running.
send?.(await answer(), () => process.exit());
