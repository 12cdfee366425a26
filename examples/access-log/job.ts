// The master's side of the job.

import { type Master, startMaster, Table } from 'cyclepool';
import { explainFormat } from './formats.js';
import type accessLog from './module.js';
import type { Tally } from './parse.js';
import { cannotRead, type Slice, STDIN, sliceFile } from './slices.js';
import { PATHS, type Summary, summarise } from './summary.js';

export interface JobOptions {
  workers: number;
  top: number;
  /** Called ten times a second with the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export interface WorkerReport {
  slot: number;
  /** The most bytes that its heap held. */
  peak: number;
  cleanups: string[];
}

export async function runJob(
  paths: string[],
  options: JobOptions,
): Promise<{ summary: Summary; workers: WorkerReport[] }> {
  const slices = sliceFiles(paths, options.workers);
  const master = await startMaster<typeof accessLog>({
    modules: [new URL('./module.js', import.meta.url)],
    workers: options.workers,
    // Only the pages that are touched cost memory.
    heapSize: 2 ** 30,
  });
  try {
    const summary = await count(master, slices, options);
    const stats = master.stats();
    await master.quit();
    const cleanups = master.zone<Set<string>>('cleanups');
    return {
      summary,
      workers: stats.map(({ slot, heap }) => ({
        slot,
        peak: heap.peak,
        cleanups: [...(cleanups.get(String(slot)) ?? [])],
      })),
    };
  } finally {
    // After a failure, this aborts the workers that are still counting.
    await master.stop();
  }
}

function sliceFiles(paths: string[], workers: number): Slice[] {
  if (paths.indexOf(STDIN) !== paths.lastIndexOf(STDIN))
    throw new Error('Standard input can be read only once');
  const slices = paths.flatMap((path) => {
    try {
      return sliceFile(path, workers);
    } catch (error) {
      throw cannotRead(path, error);
    }
  });
  // A stream cannot be shared out, so those go first.
  return slices.sort((a, b) => Number(b.kind === 'stream') - Number(a.kind === 'stream'));
}

export async function count(
  master: Master<typeof accessLog>,
  slices: Slice[],
  options: JobOptions,
): Promise<Summary> {
  const pool = master.createPool({ name: 'job' });
  const work = { slices, nextSlice: pool.array(Int32Array, 1), bytesRead: pool.array(BigInt64Array, 1) };
  const total = slices.reduce((sum, { start, end }) => sum + end - start, 0);
  const timer = setInterval(() => options.onProgress?.(Math.min(Number(work.bytesRead[0]) / total, 1)), 100);
  pool.addCleanup(() => clearInterval(timer));

  const paths = new Table(pool, PATHS);
  const statuses = new Float64Array(1000);
  const files = new Map<string, Tally>();
  const countAndMerge = async (): Promise<void> => {
    using lease = await master.borrow('count', work);
    paths.merge(lease.value.paths);
    for (const [status, requests] of lease.value.statuses.entries()) statuses[status] += requests;
    for (const [path, { requests, malformed, example }] of lease.value.tallies) {
      const sum = files.get(path) ?? { requests: 0, malformed: 0 };
      files.set(path, {
        requests: sum.requests + requests,
        malformed: sum.malformed + malformed,
        example: sum.example ?? example,
      });
    }
  };
  await Promise.all(Array.from({ length: options.workers }, countAndMerge));

  let malformed = 0;
  for (const [path, tally] of files) {
    malformed += tally.malformed;
    if (tally.requests === 0 && tally.example !== undefined)
      throw cannotRead(path, new Error(explainFormat(tally.example)));
  }
  const summary = summarise(paths, statuses, malformed, options.top);
  // Not sooner, and not after a failure: other workers may still be reading `work`. The master's end destroys it then.
  pool.destroy();
  return summary;
}
