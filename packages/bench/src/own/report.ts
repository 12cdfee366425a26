import { availableParallelism } from 'node:os';
import { digits, formatTime, remarks } from '../report/cells.js';
import { lineChart } from '../report/charts.js';
import { htmlPage, htmlRow } from '../report/html.js';
import type { Machine } from '../report/machine.js';
import { textTable } from '../report/text.js';
import type { Point } from './measure.js';

const HEADINGS = ['Workers', 'Calls a second', 'Speed-up', 'Efficiency', 'p50', 'p99', 'Arena peak'];
const METHOD =
  "Calls a second are with a full queue, and latencies with one call for each worker. The peak is that of one worker's heap.";

function cellsOf({ workers, throughput, speedup, efficiency, p50, p99, arenaPeak }: Point): string[] {
  return [
    String(workers),
    Number(digits(throughput)).toLocaleString('en-US', { maximumFractionDigits: 6 }),
    `${speedup.toFixed(2)}×`,
    `${Math.round(efficiency * 100)}%`,
    formatTime(p50 * 1e6),
    formatTime(p99 * 1e6),
    `${Math.ceil(arenaPeak / 1024).toLocaleString('en-US')} KiB`,
  ];
}

export function warningsOf(points: Point[]): string[] {
  const cores = availableParallelism();
  const crowded = points.filter(({ workers }) => workers > cores).map(({ workers }) => workers);
  if (crowded.length === 0) return [];
  return [
    `With ${crowded.join(', ')} there are more workers than cores (${cores}), so only a task that waits can gain from them.`,
  ];
}

export function renderOwnText(machine: Machine, task: string, points: Point[]): string {
  const table = textTable(`Task "${task}"`, [HEADINGS, ...points.map(cellsOf)], () => true);
  return [table, '', ...warningsOf(points), METHOD, ...remarks(machine, [])].join('\n');
}

export function renderOwnHtml(machine: Machine, task: string, points: Point[]): string {
  const chart = lineChart(
    `Speed-up of task "${task}" (higher is better)`,
    [
      { name: 'measured', data: points.map(({ workers, speedup }) => [workers, speedup]) },
      { name: 'ideal', data: points.map(({ workers }) => [workers, workers]), lineStyle: { type: 'dashed' } },
    ],
    {
      xAxis: { type: 'value', name: 'Workers', nameLocation: 'middle', nameGap: 28, min: 1, minInterval: 1 },
      yAxis: { type: 'value', axisLabel: { formatter: '{value}×' } },
    },
  );
  const rows = [htmlRow('th', HEADINGS), ...points.map((point) => htmlRow('td', cellsOf(point)))];
  return htmlPage(
    [...warningsOf(points), METHOD, ...remarks(machine, [])],
    [chart, `<table class="figures">${rows.join('')}</table>`],
  );
}
