import { lineChart, type Series } from '@cyclepool/cli/report/chart.js';
import { formatSize, formatTime } from '@cyclepool/cli/report/format.js';
import type { Result, Row } from '../measure.js';

function seriesOf(results: Result[], chart: string, yOf: (row: Row) => number): Series[] {
  const points = results.filter(({ point }) => point?.chart === chart);
  return (points[0]?.rows ?? []).map(({ name }, i) => ({
    name,
    points: points.map(({ point, rows }) => [point?.x as number, yOf(rows[i])]),
  }));
}

export function renderCharts(results: Result[]): string[] {
  const bySize = seriesOf(results, 'size', ({ median }) => median);
  const byWorkers = seriesOf(results, 'workers', ({ median }) => 1000 / median);
  const charts: string[] = [];
  if (bySize.length > 0) {
    const sizes = { name: 'Result size', format: formatSize, isLogarithmic: true };
    charts.push(
      lineChart('Time to write and return an array (lower is better)', bySize, sizes, {
        format: formatTime,
        isLogarithmic: true,
      }),
    );
  }
  if (byWorkers.length > 0) {
    const workers = { name: 'Workers', format: String };
    charts.push(
      lineChart('Million allocations a second (higher is better)', byWorkers, workers, { format: String }),
    );
  }
  return charts;
}
