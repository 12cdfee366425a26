// What a benchmark is made of. A suite gives comparisons, whose contenders run in child processes.

export interface Settings {
  /** Worker counts for the scaling suite. */
  workers: number[];
  quick: boolean;
  /** For generated inputs. Removed at the end. */
  folder: string;
  /** The URL of pools.js in another checkout, to compare with. */
  baseline?: string;
}

export interface Trial {
  /** How many of the comparison's units one `run` does. */
  units: number;
  /** The work that is timed. Each result is compared with `expected`. */
  run(): unknown;
  expected: unknown;
  /** Milliseconds to wait before each run, which are not timed. */
  pause?: number;
  /** The last run's milliseconds, if it has timed itself. */
  ownTime?(): number;
  /** Further figures, by label. `times` are the sorted milliseconds of the runs. */
  notes?(times: readonly number[]): Record<string, number> | Promise<Record<string, number>>;
  close?(): unknown;
}

export interface Contender {
  name: string;
  /** Runs only in the child process, so peers are imported here. */
  prepare(): Trial | Promise<Trial>;
  /**
   * The first contender should be this many times faster than this one, take at most this many times as long,
   * or take at most this many nanoseconds more for each unit.
   * With `against`, it is this one that should, against the contender of that name. With `for`, it is
   * the contender of that name that should, against this one. With `times`, `faster` is a share of
   * the ratio between the times of those two. With `note`, it is about that figure, and not the time.
   */
  target?: ({ faster: number } | { atMost: number } | { atMostMore: number }) & {
    against?: string;
    for?: string;
    times?: [string, string];
    note?: string;
  };
}

export interface Comparison {
  title: string;
  unit: string;
  /** The others are measured against the first. */
  contenders: Contender[];
  /** Whether the process's CPU time is shown, and has to meet the targets too. */
  countsCpu?: boolean;
  /** Whether each process is confined to one core, which takes `taskset`. */
  isOnOneCore?: boolean;
  /** Whether the contenders alternate in one process, as a speed-up needs. Otherwise each has its own. */
  isInOneProcess?: boolean;
  /** How many processes each contender gets, if not the usual number. */
  rounds?: number;
  /** Makes input files, once, before the contenders' processes start. */
  makeInputs?(): void;
  /** Where it stands on a chart of the report. */
  point?: { chart: 'size' | 'workers'; x: number };
}

type Suite = (settings: Settings) => Comparison[];

export const SUITES = [
  'alloc',
  'trace',
  'debug',
  'results',
  'access-log',
  'calls',
  'server',
  'http',
  'crowded',
  'map',
  'parallel',
  'team-output',
  'kernels',
  'wasm',
  'backlog',
  'scaling',
  'structures',
  'structs',
  'tables',
  'table-keys',
  'group-by',
  'zones',
  'large-zones',
  'latency',
  'startup',
  'tracing',
  'linear',
];

export async function loadSuite(name: string): Promise<Suite> {
  return (await import(new URL(`./suites/${name}.js`, import.meta.url).href)).default;
}
