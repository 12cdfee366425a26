// How a user's own task scales with the number of workers.

import { plural } from '../report/format.js';
import { Progress } from '../report/progress.js';
import type { Figures } from './child.js';
import { type Load, LoadMeter } from './load.js';
import type { Subject } from './subject.js';
import { measureInChild, TimeoutError } from './supervise.js';

export interface Plan {
  counts: number[];
  quick: boolean;
  timeout: number;
  signal: AbortSignal;
}

/** One measurement, in one process. With 0 workers, it had no threads. */
export type Run = Figures & { workers: number };

export interface Results {
  runs: Run[];
  load: Load;
  warnings: string[];
  /** Why the task cannot run without threads. */
  needsThreads?: Error;
  /** The interruption or timeout that cut the runs short. */
  stoppedBy?: Error;
}

const ROUNDS = 3;
const [MILLISECONDS, QUICK_MILLISECONDS] = [600, 50];

export function nameOfCount(workers: number): string {
  return workers === 0 ? 'with no threads' : `on ${plural(workers, 'worker')}`;
}

/** One worker is measured in any case, as the base. The counts take turns. */
export async function measure(
  subject: Subject,
  { counts: given, quick, timeout, signal }: Plan,
): Promise<Results> {
  const counts = [...new Set([1, ...given]), 0];
  const rounds = quick ? 1 : ROUNDS;
  const progress = new Progress(rounds * counts.length);
  const meter = new LoadMeter();
  const results: Omit<Results, 'load'> = { runs: [], warnings: [] };
  const onWarning = (warning: string): void => {
    if (results.warnings.includes(warning)) return;
    results.warnings.push(warning);
    progress.note(warning);
  };

  const run = async (workers: number, round: number): Promise<Run> => {
    const label = `Task "${subject.task}" ${nameOfCount(workers)}`;
    progress.start(label);
    await meter.sample();
    const figures = await measureInChild(
      {
        ...subject,
        mostWorkers: Math.max(...counts),
        workers,
        milliseconds: quick ? QUICK_MILLISECONDS : MILLISECONDS,
        checksInput: round === 0 && workers > 0,
      },
      { label, timeout, signal, onWarning, onWait: (notice) => progress.note(notice) },
    ).finally(() => progress.clear());
    return { workers, ...figures };
  };

  for (let round = 0; round < rounds; round++) {
    for (const workers of counts) {
      if (workers === 0 && results.needsThreads !== undefined) {
        progress.skip();
        continue;
      }
      try {
        results.runs.push(await run(workers, round));
      } catch (error) {
        if (error === signal.reason || error instanceof TimeoutError)
          return { ...results, load: meter.read(), stoppedBy: error as Error };
        if (workers > 0) throw error;
        // A task may need its thread, as for `workerData`.
        results.needsThreads = error as Error;
      }
    }
  }
  return { ...results, load: meter.read() };
}
