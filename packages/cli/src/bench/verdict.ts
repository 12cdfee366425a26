// Whether workers pay and how many to use, or why the figures cannot tell.

import { digits, plural } from '../report/format.js';
import { nameOfCount, type Results } from './measure.js';
import { median } from './statistics.js';
import { runsOn, type Summary, summarize } from './summary.js';

export interface Verdict {
  kind: 'pays' | 'does-not-pay' | 'no-baseline' | 'incomplete' | 'busy' | 'noisy' | 'one-at-a-time';
  /** The count to use. */
  workers: number | null;
  text: string;
}

/** Counts that differ by less than this share are alike, however well their runs agree. */
const MIN_NOISE = 0.05;
/** Runs that differ by more than this share disagree. */
const MAX_SPREAD = 0.25;
/** A smaller gain over no threads is not worth having workers for. */
const MIN_GAIN = 1.1;
/** The machine is busy if it lacks both so many of the cores that the measurement needs, and such a share of them. */
const [MAX_MISSING_CORES, MAX_MISSING_SHARE] = [0.5, 0.15];

const ONE_AT_A_TIME =
  'With beforeEach one call is in flight, so only one worker is at work. These figures show what a call costs, but not how it scales. For that, have the task work on a copy in task.pool, and leave out beforeEach.';

const withheld = (kind: Verdict['kind'], text: string): Verdict => ({ kind, workers: null, text });

/** From the slowest run to the fastest, as a share of the median. */
function spreadOn({ runs }: Results, workers: number): number {
  const rates = runsOn(runs, workers).map(({ throughput }) => throughput);
  return (Math.max(...rates) - Math.min(...rates)) / median(rates);
}

function isBusy({ load: { cores, available, used } }: Results, { points }: Summary): boolean {
  // The master needs a core too.
  const needed = Math.min(available, Math.max(...points.map(({ workers }) => workers)) + 1);
  return needed - (cores - used) > Math.max(MAX_MISSING_CORES, MAX_MISSING_SHARE * needed);
}

function compare(results: Results, { points, noThreads }: Summary): Verdict {
  const best = points.reduce((a, b) => (b.throughput > a.throughput ? b : a));
  const noiseWith = (workers: number): number =>
    Math.max(MIN_NOISE, spreadOn(results, best.workers), spreadOn(results, workers));
  const enough = noThreads === undefined ? 0 : noThreads.throughput * Math.max(MIN_GAIN, 1 + noiseWith(0));
  const choice = points.find(
    ({ workers, throughput }) => throughput >= Math.max(enough, best.throughput * (1 - noiseWith(workers))),
  );
  const gainOf = (throughput: number): string => `${digits(throughput / (noThreads?.throughput ?? 0))}× that`;
  if (choice === undefined) {
    const slight = best.throughput > (noThreads?.throughput ?? 0) ? ', which is within the noise' : '';
    return withheld(
      'does-not-pay',
      `Workers do not make it faster: the best count, ${plural(best.workers, 'worker')}, gives ${gainOf(best.throughput)}${slight}. They only keep the main thread free.`,
    );
  }
  const { workers, throughput } = choice;
  const use = plural(workers, 'worker');
  const more = workers === points.at(-1)?.workers ? '' : ' More gain nothing beyond the noise.';
  return noThreads === undefined
    ? { kind: 'no-baseline', workers, text: `Of these counts, use ${use}.${more}` }
    : { kind: 'pays', workers, text: `Workers pay: use ${use}, for ${gainOf(throughput)}.${more}` };
}

/** Why the figures cannot be trusted, if so. */
function doubtOn(results: Results, summary: Summary): Verdict | undefined {
  const { used, cores } = results.load;
  if (isBusy(results, summary))
    return withheld(
      'busy',
      `The machine is busy, so there is no verdict: other programs used ${used.toFixed(1)} of its ${plural(cores, 'core')}. Close them, and measure again.`,
    );
  const counts = [...summary.points.map(({ workers }) => workers), ...(summary.noThreads ? [0] : [])];
  const worst = counts.reduce((a, b) => (spreadOn(results, b) > spreadOn(results, a) ? b : a));
  const spread = spreadOn(results, worst);
  if (spread <= MAX_SPREAD) return undefined;
  return withheld(
    'noisy',
    `The runs disagree, so there is no verdict: those ${nameOfCount(worst)} differ by ${Math.round(100 * spread)}%. Close other programs, and measure again.`,
  );
}

export function verdictOn(results: Results, mode: { isParallel: boolean; quick: boolean }): Verdict {
  if (results.stoppedBy !== undefined)
    return withheld('incomplete', 'The measurement is incomplete, so there is no verdict.');
  const summary = summarize(results);
  const doubt = doubtOn(results, summary);
  if (results.runs[0].hasBeforeEach && !mode.isParallel)
    return withheld('one-at-a-time', doubt === undefined ? ONE_AT_A_TIME : `${ONE_AT_A_TIME} ${doubt.text}`);
  const verdict = compare(results, summary);
  if (doubt === undefined) return verdict;
  // A quick run is there to show that all works, and is never evidence.
  return mode.quick
    ? { ...doubt, text: `${doubt.text} This quick run, which proves nothing, read: ${verdict.text}` }
    : doubt;
}
