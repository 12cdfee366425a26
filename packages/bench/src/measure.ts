import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Assignment, Measurement } from './child.js';
import type { Comparison, Contender, Settings } from './suite.js';

export interface Row {
  name: string;
  /** Nanoseconds for each unit. */
  median: number;
  /** Half the distance between the quartiles, as a share of the median. */
  spread: number;
  /** Its time over that of the first row. */
  ratio: number;
  target?: Contender['target'] & { met: boolean };
  notes: Record<string, number>;
}

export interface Result extends Pick<Comparison, 'title' | 'unit' | 'point'> {
  suite: string;
  rows: Row[];
}

/** Processes differ in their luck with the JIT and with memory, so a full run gives each contender several. */
export function roundsFor({ quick }: Settings): number {
  return quick ? 1 : 5;
}

export function quantile(sorted: readonly number[], share: number): number {
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

async function measureOnce(assignment: Assignment, label: string): Promise<Measurement> {
  const child = fork(new URL('./child.js', import.meta.url), [JSON.stringify(assignment)], {
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  let measurement: Measurement | undefined;
  child.once('message', (message: Measurement) => {
    measurement = message;
  });
  const [code, signal] = await once(child, 'close');
  if (measurement === undefined || code !== 0)
    throw new Error(`${label} failed (${signal ?? `exit code ${code}`})`);
  return measurement;
}

/** The contenders take turns, so that a slow spell of the machine hits all alike. */
export async function measure(
  { title, unit, point, contenders }: Comparison,
  place: Omit<Assignment, 'contender'>,
  onStart: (label: string) => void,
): Promise<Result> {
  const rounds: Measurement[][] = contenders.map(() => []);
  for (let round = 0; round < roundsFor(place.settings); round++) {
    for (const [contender, { name }] of contenders.entries()) {
      onStart(`${title}: ${name}`);
      rounds[contender].push(await measureOnce({ ...place, contender }, `${title}: ${name}`));
    }
  }

  const sort = (values: number[]): number[] => values.sort((a, b) => a - b);
  const samples = rounds.map((measurements) => sort(measurements.flatMap((each) => each.samples)));
  const rows = contenders.map(({ name, target }, i): Row => {
    const median = quantile(samples[i], 0.5);
    const ratio = median / quantile(samples[0], 0.5);
    const medianNote = (label: string): [string, number] => [
      label,
      quantile(sort(rounds[i].map(({ notes }) => notes[label])), 0.5),
    ];
    return {
      name,
      median,
      spread: (quantile(samples[i], 0.75) - quantile(samples[i], 0.25)) / 2 / median,
      ratio,
      target: target && {
        ...target,
        met: 'faster' in target ? ratio >= target.faster : 1 / ratio <= target.atMost,
      },
      notes: Object.fromEntries(Object.keys(rounds[i][0].notes).map(medianNote)),
    };
  });
  return { suite: place.suite, title, unit, point, rows };
}
