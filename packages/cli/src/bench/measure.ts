// How a user's own task scales with the number of workers.

import { plural } from '../report/format.js';
import { Progress } from '../report/progress.js';
import type { Answer, Assignment, Figures } from './child.js';
import { askChild } from './fork.js';
import { median } from './statistics.js';
import type { Subject } from './subject.js';
import type { Timing } from './timing.js';

export interface Point extends Figures {
  workers: number;
  /** Its throughput over that of one worker. */
  speedup: number;
  /** Its speed-up over its workers. */
  efficiency: number;
}

export interface Results {
  points: Point[];
  /** Or why the task cannot run without threads. */
  noThreads: Timing | Error;
}

const ROUNDS = 3;
const [MILLISECONDS, QUICK_MILLISECONDS] = [600, 50];
const CHILD = new URL('./child.js', import.meta.url);

function mediansOf(rounds: Figures[]): Figures {
  const of = (key: keyof Figures): number => median(rounds.map((figures) => figures[key]));
  return { throughput: of('throughput'), p50: of('p50'), p99: of('p99'), arenaPeak: of('arenaPeak') };
}

/** One worker is measured in any case, as the base. The counts take turns, and each figure is a median. */
export async function measure(subject: Subject, given: number[], quick: boolean): Promise<Results> {
  const counts = [...new Set([1, ...given])];
  const rounds = quick ? 1 : ROUNDS;
  const progress = new Progress(rounds * (counts.length + 1));
  const ask = async (workers: number): Promise<Figures> => {
    const label = `Task "${subject.task}" ${workers === 0 ? 'with no threads' : `on ${plural(workers, 'worker')}`}`;
    const assignment: Assignment = {
      ...subject,
      mostWorkers: Math.max(...counts),
      workers,
      milliseconds: quick ? QUICK_MILLISECONDS : MILLISECONDS,
    };
    progress.start(label);
    const answer = await askChild<Answer>(CHILD, assignment, label).finally(() => progress.clear());
    if ('error' in answer) throw new Error(answer.error);
    return answer;
  };

  const answers: Figures[][] = counts.map(() => []);
  const withoutThreads: Figures[] = [];
  let failure: Error | undefined;
  for (let round = 0; round < rounds; round++) {
    for (const [i, workers] of counts.entries()) answers[i].push(await ask(workers));
    try {
      withoutThreads.push(await ask(0));
    } catch (error) {
      // A task may need its thread, as for `workerData`.
      failure = error as Error;
    }
  }
  const figures = answers.map(mediansOf);
  const points = counts.map((workers, i): Point => {
    const speedup = figures[i].throughput / figures[0].throughput;
    return { workers, ...figures[i], speedup, efficiency: speedup / workers };
  });
  const { throughput, p50, p99 } = mediansOf(withoutThreads);
  return { points, noThreads: failure ?? { throughput, p50, p99 } };
}
