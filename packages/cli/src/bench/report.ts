import { availableParallelism } from 'node:os';
import { lineChart, type Series } from '../report/chart.js';
import { digits, formatTime, plural } from '../report/format.js';
import { escapeHtml, htmlPage, htmlRow } from '../report/html.js';
import { type Machine, remarksOn } from '../report/machine.js';
import type { Report } from '../report/publish.js';
import { textTable } from '../report/table.js';
import type { Point, Results } from './measure.js';
import type { Subject } from './subject.js';
import type { Timing } from './timing.js';

const HEADINGS = ['Workers', 'Calls a second', 'Speed-up', 'Efficiency', 'p50', 'p99', 'Arena peak'];
/** A smaller gain than this is within the noise. */
const MIN_GAIN = 1.1;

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

function warningsOf({ points, noThreads }: Results): string[] {
  const cores = availableParallelism();
  const crowded = points.filter(({ workers }) => workers > cores).map(({ workers }) => workers);
  const warnings: string[] = [];
  if (crowded.length > 0)
    warnings.push(
      `With ${crowded.join(', ')} there are more workers than cores (${cores}), so only a task that waits can gain from them.`,
    );
  if (noThreads instanceof Error)
    warnings.push(`It could not be measured with no threads. ${noThreads.message}`);
  return warnings;
}

/** Whether workers pay at all. */
function verdictOn(points: Point[], { throughput, p50 }: Timing): string[] {
  const best = points.reduce((a, b) => (b.throughput > a.throughput ? b : a));
  const gain = best.throughput / throughput;
  const figure = `the best count, ${plural(best.workers, 'worker')}, gives ${digits(gain)}× that`;
  return [
    `With no threads a call takes ${formatTime(p50 * 1e6)}, and there are ${formatRate(throughput)} a second.`,
    gain >= MIN_GAIN
      ? `Workers pay: ${figure}.`
      : `Workers do not make it faster: ${figure}. They only keep the main thread free.`,
  ];
}

function chartOf(points: Point[], noThreads: Timing | undefined): string {
  const line = (name: string, yOf: (point: Point) => number, isDashed: boolean): Series => ({
    name,
    points: points.map((point) => [point.workers, yOf(point)]),
    isDashed,
  });
  const series = [
    line('measured', ({ speedup }) => speedup, false),
    line('ideal', ({ workers }) => workers, true),
  ];
  const level = (noThreads?.throughput ?? 0) / points[0].throughput;
  // Far above the others, it would squash them flat.
  if (level > 0 && level <= 2 * points[points.length - 1].workers)
    series.push(line('no threads', () => level, true));
  return lineChart(
    'Speed-up over one worker (higher is better)',
    series,
    { name: 'Workers', format: String },
    { format: (value) => `${value}×` },
  );
}

export function renderReport(
  machine: Machine,
  { module, task, isParallel }: Subject,
  results: Results,
): Report {
  const { points } = results;
  const noThreads = results.noThreads instanceof Error ? undefined : results.noThreads;
  const title = `Task "${task}"${isParallel ? ', by master.parallel' : ''}`;
  const warnings = warningsOf(results);
  const findings = [...(noThreads === undefined ? [] : verdictOn(points, noThreads)), ...warnings];
  const method = isParallel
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
      warnings,
      results: points,
      noThreads: noThreads ?? null,
    },
    text: [textTable(title, [HEADINGS, ...rows], () => true), '', ...findings, '', ...remarks].join('\n'),
    html: htmlPage(
      [
        `<h2>${escapeHtml(title)}</h2>`,
        ...findings.map((finding) => `<p>${escapeHtml(finding)}</p>`),
        chartOf(points, noThreads),
        `<table>${htmlRow('th', HEADINGS)}${rows.map((cells) => htmlRow('td', cells)).join('')}</table>`,
      ],
      remarks,
    ),
  };
}
