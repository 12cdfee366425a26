// How a user's own task scales with the number of workers.

import { statSync } from 'node:fs';
import { askChild } from '../fork.js';
import { quantile } from '../measure.js';
import type { Answer, Figures, OwnTask } from './child.js';

export interface Point extends Figures {
  workers: number;
  /** Its throughput over that of one worker. */
  speedup: number;
  /** Its speed-up over its workers. */
  efficiency: number;
}

const ROUNDS = 3;

export function checkOwnTask(own: Partial<OwnTask>): asserts own is OwnTask {
  const { module, task, input } = own;
  if (module === undefined || task === undefined) throw new Error('Give both --module FILE and --task NAME.');
  if (!statSync(module, { throwIfNoEntry: false })?.isFile())
    throw new Error(`--module must be a file, but there is none at ${module}.`);
  try {
    if (input !== undefined) JSON.parse(input);
  } catch (cause) {
    throw new Error(`--input must be JSON, such as '{"n": 5}' or '"text"': ${(cause as Error).message}`, {
      cause,
    });
  }
}

/** One worker is measured in any case, as the base. The counts take turns, and each figure is a median. */
export async function measureOwnTask(
  own: OwnTask,
  given: number[],
  onStart: (label: string, total: number) => void,
): Promise<Point[]> {
  const counts = [...new Set([1, ...given])];
  const rounds = own.quick ? 1 : ROUNDS;
  const answers: Figures[][] = counts.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, workers] of counts.entries()) {
      const label = `Task "${own.task}" on ${workers} worker${workers === 1 ? '' : 's'}`;
      onStart(label, rounds * counts.length);
      const answer = await askChild<Answer>(
        new URL('./child.js', import.meta.url),
        { ...own, workers },
        label,
      );
      if ('error' in answer) throw new Error(answer.error);
      answers[i].push(answer);
    }
  }
  const median = (i: number, key: keyof Figures): number =>
    quantile(
      answers[i].map((figures) => figures[key]).sort((a, b) => a - b),
      0.5,
    );
  return counts.map((workers, i) => {
    const throughput = median(i, 'throughput');
    const speedup = throughput / median(0, 'throughput');
    const [p50, p99, arenaPeak] = [median(i, 'p50'), median(i, 'p99'), median(i, 'arenaPeak')];
    return { workers, throughput, speedup, efficiency: speedup / workers, p50, p99, arenaPeak };
  });
}
