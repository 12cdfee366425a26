// What a benchmark is made of. A suite gives comparisons, and each contender of each runs in its own process.

export interface Settings {
  /** Worker counts for the scaling suite. */
  workers: number[];
  quick: boolean;
  /** For generated inputs. Removed at the end. */
  folder: string;
}

export interface Trial {
  /** How many of the comparison's units one `run` does. */
  units: number;
  /** The work that is timed. Each result is compared with `expected`. */
  run(): unknown;
  expected: unknown;
  /** Further figures, by label. `times` are the sorted milliseconds of the runs. */
  notes?(times: readonly number[]): Record<string, number> | Promise<Record<string, number>>;
  close?(): unknown;
}

export interface Contender {
  name: string;
  /** Runs only in the contender's own process, so peers are imported here. */
  prepare(): Trial | Promise<Trial>;
  /** The first contender should be this many times faster, or take at most this many times as long. */
  target?: { faster: number } | { atMost: number };
}

export interface Comparison {
  title: string;
  unit: string;
  /** The others are measured against the first. */
  contenders: Contender[];
  /** Makes input files, once, before the contenders' processes start. */
  makeInputs?(): void;
  /** Where it stands on a chart of the report. */
  point?: { chart: 'size' | 'workers'; x: number };
}

type Suite = (settings: Settings) => Comparison[];

export const SUITES = [
  'alloc',
  'trace',
  'results',
  'access-log',
  'calls',
  'map',
  'scaling',
  'structures',
  'latency',
  'startup',
  'linear',
];

export async function loadSuite(name: string): Promise<Suite> {
  return (await import(new URL(`./suites/${name}.js`, import.meta.url).href)).default;
}
