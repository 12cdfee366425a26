import { Bench } from 'tinybench';

export interface Timing {
  /** Calls a second. */
  throughput: number;
  /** In milliseconds. */
  p50: number;
  p99: number;
  /** The most calls that were under way at once. */
  inFlight: number;
}

/** Keeps `lanes` calls in flight for so many milliseconds. It rejects with what the first call to fail threw. */
export async function timeCalls(call: () => Promise<unknown>, lanes: number, time: number): Promise<Timing> {
  const bench = new Bench({
    concurrency: 'task',
    threshold: lanes,
    iterations: 0,
    time,
    warmup: false,
    throws: true,
  });
  const failures: unknown[] = [];
  const attempt = async (): Promise<void> => {
    try {
      // Its result is dropped, or tinybench would look into it for a time of its own.
      await call();
    } catch (thrown) {
      // tinybench would make a string of what is not an error, and gather several.
      failures.push(thrown);
      throw new Error('A call failed');
    }
  };
  let [began, ended] = [0, 0];
  bench.add('call', attempt, {
    async: true,
    beforeAll() {
      began = performance.now();
    },
    afterAll() {
      ended = performance.now();
    },
  });
  const [{ result }] = await bench.run().catch((error) => {
    throw failures.length > 0 ? failures[0] : error;
  });
  if (result.state !== 'completed') throw new Error(`The benchmark ended as ${result.state}`);
  const { samplesCount, p50, p99 } = result.latency;
  // tinybench's own throughput is that of one lane.
  return { throughput: (1000 * samplesCount) / (ended - began), p50, p99, inFlight: lanes };
}
