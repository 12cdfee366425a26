// Measures a user's task on one count of workers, and sends the result to the parent.

import { inspect } from 'node:util';
import { type Master, type MasterOptions, startMaster } from 'cyclepool';
import { Stopwatch } from './stopwatch.js';
import { loadModule, loadSetup, type Subject } from './subject.js';
import { type Timing, timeCalls } from './timing.js';

/** With 0 workers, it is measured with no threads. */
export type Assignment = Subject & { workers: number; milliseconds: number };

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

const assignment: Assignment = JSON.parse(process.argv[2]);
const { task, workers, milliseconds, isParallel } = assignment;
// The user's files must not take it for an argument of their own.
process.argv.length = 2;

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
  const lanes = Math.min(
    workers * Math.max(depth, MIN_DEPTH * concurrency),
    workers * concurrency + maxQueue,
  );
  const { throughput } = await timeCalls(call, lanes, milliseconds);
  return { throughput, p50, p99 };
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
  concurrency: number,
): Promise<Timing> {
  const time = async (lanes: number): Promise<Timing> => {
    await timeCalls(() => master.run(stopwatch.task, input), lanes, milliseconds);
    return stopwatch.read();
  };
  await time(1);
  const { p50, p99 } = await time(1);
  return { throughput: (await time(isParallel ? 1 : concurrency)).throughput, p50, p99 };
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
    const stopwatch = workers === 0 ? new Stopwatch(module, task) : undefined;
    const own = stopwatch
      ? { modules: [source, stopwatch.module], threads: false }
      : { modules: [source], workers };
    master = await startMaster({ ...options, ...own } as MasterOptions);
    blame = badSetup;
    const input = await makeInput(master);

    blame = `Task "${task}" failed`;
    const concurrency = Math.min(options.concurrency ?? 1, MAX_CONCURRENCY);
    let timing: Timing;
    if (stopwatch !== undefined) timing = await timeWithoutThreads(master, input, stopwatch, concurrency);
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
process.send?.(await answer(), () => process.exit());
