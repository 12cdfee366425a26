import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { ascending, median, quantile } from '@cyclepool/cli/bench/statistics.js';
import type { Assignment, Measurement } from './child.js';
import { askChild } from './fork.js';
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
export function roundsFor(
  { quick }: Settings,
  { isInOneProcess, rounds = isInOneProcess ? 3 : 5 }: Comparison,
): number {
  return quick ? 1 : rounds;
}

/** The contenders of each process of a round, by their indices. */
export function groupsOf({ contenders, isInOneProcess }: Comparison): number[][] {
  const indices = [...contenders.keys()];
  return isInOneProcess ? [indices] : indices.map((index) => [index]);
}

/** Whether a comparison can be `isOnOneCore`. */
export function canPin(): boolean {
  return spawnSync('taskset', ['--version']).status === 0;
}

/** What to run Node by, to confine it to the first core that this process may use. */
function onOneCore(): { execPath: string; execArgv: string[] } {
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) ?? ['', '0'];
  return { execPath: 'taskset', execArgv: ['--cpu-list', core, process.execPath, ...process.execArgv] };
}

const CHILD = new URL('./child.js', import.meta.url);

/** The contenders take turns, so that a slow spell of the machine hits all alike. */
export async function measure(
  comparison: Comparison,
  place: Omit<Assignment, 'contenders'>,
  onStart: (label: string) => void,
): Promise<Result> {
  const { title, unit, point, contenders, countsCpu, isOnOneCore } = comparison;
  const rounds: Measurement[][] = contenders.map(() => []);
  for (let round = 0; round < roundsFor(place.settings, comparison); round++) {
    for (const group of groupsOf(comparison)) {
      const label = group.length === 1 ? `${title}: ${contenders[group[0]].name}` : title;
      onStart(label);
      const measurements: Measurement[] = await askChild(
        CHILD,
        { ...place, contenders: group },
        label,
        isOnOneCore ? onOneCore() : {},
      );
      for (const [i, contender] of group.entries()) rounds[contender].push(measurements[i]);
    }
  }

  const samples = rounds.map((measurements) => ascending(measurements.flatMap((each) => each.samples)));
  const medians = samples.map((sorted) => quantile(sorted, 0.5));
  const cpus = rounds.map((measurements) => median(measurements.map(({ cpu }) => cpu)));
  const noted = (label: string): number[] =>
    rounds.map((measurements) => median(measurements.map(({ notes }) => notes[label])));
  const isMet = (target: NonNullable<Contender['target']>, i: number): boolean => {
    const indexOf = (wanted: string): number => contenders.findIndex(({ name }) => name === wanted);
    const [subject, peer] =
      target.against === undefined
        ? [indexOf(target.for ?? contenders[0].name), i]
        : [i, indexOf(target.against)];
    const [slow, quick] = target.times?.map((name) => medians[indexOf(name)]) ?? [1, 1];
    if ('atMostMore' in target) return medians[subject] <= medians[peer] + target.atMostMore;
    const share = 'faster' in target ? quick / slow / target.faster : target.atMost;
    const figures =
      target.note !== undefined ? [noted(target.note)] : countsCpu ? [medians, cpus] : [medians];
    return figures.every((costs) => costs[subject] <= costs[peer] * share);
  };
  const rows = contenders.map(({ name, target }, i): Row => {
    return {
      name,
      median: medians[i],
      spread: (quantile(samples[i], 0.75) - quantile(samples[i], 0.25)) / 2 / medians[i],
      ratio: medians[i] / medians[0],
      target: target && { ...target, met: isMet(target, i) },
      notes: {
        ...(countsCpu && { 'CPU in µs': cpus[i] / 1000 }),
        ...Object.fromEntries(Object.keys(rounds[i][0].notes).map((label) => [label, noted(label)[i]])),
      },
    };
  });
  return { suite: place.suite, title, unit, point, rows };
}
