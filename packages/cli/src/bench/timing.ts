import { Bench } from 'tinybench';

export interface Timing {
  /** Calls a second. */
  throughput: number;
  /** In milliseconds. */
  p50: number;
  p99: number;
}

/** Keeps `lanes` calls in flight for so many milliseconds. */
export async function timeCalls(call: () => Promise<unknown>, lanes: number, time: number): Promise<Timing> {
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
  bench.add('call', async () => void (await call()), {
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
