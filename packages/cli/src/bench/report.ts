import { lineChart, type Series } from '../report/chart.js';
import { digits, formatTime, plural } from '../report/format.js';
import { escapeHtml, htmlPage, htmlRow } from '../report/html.js';
import { type Machine, remarksOn } from '../report/machine.js';
import type { Report } from '../report/publish.js';
import { textTable } from '../report/table.js';
import type { Results } from './measure.js';
import type { Subject } from './subject.js';
import { type Point, type Summary, summarize } from './summary.js';
import type { Timing } from './timing.js';
import { verdictOn } from './verdict.js';

const HEADINGS = ['Workers', 'Calls a second', 'Speed-up', 'Efficiency', 'p50', 'p99', 'Arena peak'];

const formatRate = (rate: number): string =>
  Number(digits(rate)).toLocaleString('en-US', { maximumFractionDigits: 6 });

function cellsOf({ workers, throughput, speedup, efficiency, p50, p99, arenaPeak }: Point): string[] {
  return [
    String(workers),
    formatRate(throughput),
    `${speedup.toFixed(2)}×`,
    `${Math.round(efficiency * 100)}%`,
    formatTime(p50 * 1e6),
    formatTime(p99 * 1e6),
    `${Math.ceil(arenaPeak / 1024).toLocaleString('en-US')} KiB`,
  ];
}

function warningsOf(
  { load, warnings: given, needsThreads, stoppedBy, runs }: Results,
  points: Point[],
): string[] {
  const cores = load.available;
  const crowded = points.filter(({ workers }) => workers > cores).map(({ workers }) => workers);
  const warnings = [...given];
  if (crowded.length > 0)
    warnings.push(
      `With ${crowded.join(', ')} there are more workers than cores (${cores}), so only a task that waits can gain from them.`,
    );
  if (needsThreads !== undefined)
    warnings.push(`It could not be measured with no threads. ${needsThreads.message}`);
  if (stoppedBy !== undefined)
    warnings.push(`${stoppedBy.message} These figures are of the ${plural(runs.length, 'run')} before that.`);
  return warnings;
}

function describeNoThreads({ throughput, p50, inFlight }: Timing): string {
  const overlap = inFlight > 1 ? `, with ${inFlight} awaiting at once` : '';
  // Stalls lower the rate but not the median, and the two would seem to contradict each other.
  const mean = 1000 / throughput;
  const stalls = mean > 1.25 * p50 ? ` at the median but ${formatTime(mean * 1e6)} on average` : '';
  return `With no threads a call takes ${formatTime(p50 * 1e6)}${stalls}, and there are ${formatRate(throughput)} a second${overlap}.`;
}

/** What the chart draws. */
export function linesOf({ points, noThreads }: Summary): Series[] {
  const line = (name: string, yOf: (point: Point) => number, isDashed: boolean): Series => ({
    name,
    points: points.map((point) => [point.workers, yOf(point)]),
    // A dashed line has no dots, so one of a single point would not be seen.
    isDashed: isDashed && points.length > 1,
  });
  const series = [
    line('measured', ({ speedup }) => speedup, false),
    line('ideal', ({ workers }) => workers, true),
  ];
  const level = (noThreads?.throughput ?? 0) / points[0].throughput;
  if (noThreads !== undefined) series.push(line('no threads', () => level, true));
  return series;
}

function chartOf(summary: Summary): string {
  return lineChart(
    'Speed-up over one worker (higher is better)',
    linesOf(summary),
    { name: 'Workers', format: String },
    { format: (value) => `${Number(value.toPrecision(12))}×` },
  );
}

export function renderReport(
  machine: Machine,
  { module, task, isParallel }: Subject,
  results: Results,
): Report {
  const summary = summarize(results);
  const { points, noThreads } = summary;
  const verdict = verdictOn(results, { isParallel, quick: machine.quick });
  const title = `Task "${task}"${isParallel ? ', by master.parallel' : ''}`;
  const warnings = warningsOf(results, points);
  const findings = [
    ...(noThreads === undefined ? [] : [describeNoThreads(noThreads)]),
    verdict.text,
    ...warnings,
  ];
  const method =
    isParallel || results.runs[0].hasBeforeEach
      ? 'Calls are made one at a time.'
      : 'Calls a second are with a full queue, and latencies with one call for each worker.';
  const remarks = [`${method} The peak is that of one worker's heap.`, ...remarksOn(machine)];
  const rows = points.map(cellsOf);
  return {
    json: {
      machine,
      module,
      task,
      parallel: isParallel,
      verdict,
      warnings,
      results: points,
      noThreads: noThreads ?? null,
    },
    text: [textTable(title, [HEADINGS, ...rows], () => true), '', ...findings, '', ...remarks].join('\n'),
    html: htmlPage(
      [
        `<h2>${escapeHtml(title)}</h2>`,
        ...findings.map((finding) => `<p>${escapeHtml(finding)}</p>`),
        chartOf(summary),
        `<table>${htmlRow('th', HEADINGS)}${rows.map((cells) => htmlRow('td', cells)).join('')}</table>`,
      ],
      remarks,
    ),
  };
}
