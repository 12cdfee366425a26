// Measures a user's task on one count of workers, and sends the result to the parent.

import { type Master, startMaster } from 'cyclepool';
import { Bench } from 'tinybench';

export interface OwnTask {
  /** A path. */
  module: string;
  task: string;
  /** JSON, if there is one. */
  input?: string;
  quick: boolean;
}

export interface Figures {
  /** Calls a second. */
  throughput: number;
  /** In milliseconds. */
  p50: number;
  p99: number;
  /** The most bytes that any one worker's heap held. */
  arenaPeak: number;
}

export type Answer = Figures | { error: string };

/** For throughput, so many calls are in flight for each worker that they take this many milliseconds, within limits. */
const BACKLOG_MILLISECONDS = 1;
const [MIN_DEPTH, MAX_DEPTH] = [2, 32];

const {
  module,
  task,
  input: json,
  quick,
  workers,
}: OwnTask & { workers: number } = JSON.parse(process.argv[2]);
const input: unknown = json === undefined ? undefined : JSON.parse(json);

async function time(master: Master, lanes: number, time: number): Promise<Omit<Figures, 'arenaPeak'>> {
  const bench = new Bench({
    concurrency: 'task',
    threshold: lanes,
    iterations: 0,
    time,
    warmup: false,
    throws: true,
  });
  let [began, ended] = [0, 0];
  // Its result is dropped, or tinybench would look into it for a time of its own.
  bench.add(task, async () => void (await master.run(task, input)), {
    async: true,
    beforeAll() {
      began = performance.now();
    },
    afterAll() {
      ended = performance.now();
    },
  });
  const [{ result }] = await bench.run();
  if (result.state !== 'completed') throw new Error(`The benchmark ended as ${result.state}`);
  const { samplesCount, p50, p99 } = result.latency;
  // tinybench's own throughput is that of one lane.
  return { throughput: (1000 * samplesCount) / (ended - began), p50, p99 };
}

async function measure(master: Master): Promise<Figures> {
  const milliseconds = quick ? 50 : 600;
  await master.broadcast(task, input);
  const warm = await time(master, workers, milliseconds);
  const depth = Math.min(Math.max(Math.ceil(BACKLOG_MILLISECONDS / warm.p50), MIN_DEPTH), MAX_DEPTH);
  // With one call for each worker, none waits in the queue. With more, no worker waits for the master.
  const { p50, p99 } = await time(master, workers, milliseconds);
  const { throughput } = await time(master, workers * depth, milliseconds);
  return { throughput, p50, p99, arenaPeak: Math.max(...master.stats().map(({ heap }) => heap.peak)) };
}

/** Of tinybench's AggregateError, the first. */
function messageOf(thrown: unknown): string {
  if (thrown instanceof AggregateError && thrown.errors.length > 0) return messageOf(thrown.errors[0]);
  return thrown instanceof Error ? thrown.message : String(thrown);
}

async function answer(): Promise<Answer> {
  let master: Master | undefined;
  try {
    master = await startMaster({ modules: [module], workers });
    return await measure(master);
  } catch (error) {
    return {
      error: `${master === undefined ? 'The module did not start' : `Task "${task}" failed`}: ${messageOf(error)}`,
    };
  } finally {
    await master?.stop();
  }
}

// A module may have left a timer running.
process.send?.(await answer(), () => process.exit());
