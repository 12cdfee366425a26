import { type EChartsOption, init, type LineSeriesOption } from 'echarts';
import type { Result, Row } from '../measure.js';
import { formatSize, formatTime } from './cells.js';

/** Drawn here as SVG, so that the report needs no script and no network. */
export function lineChart(title: string, series: LineSeriesOption[], axes: EChartsOption): string {
  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 820, height: 400 });
  chart.setOption({
    animation: false,
    backgroundColor: '#fff',
    // The pool's series come first, and are green.
    color: series.length > 2 ? ['#009639', '#7cc99a', '#3b6fd4', '#e08a1e'] : ['#009639', '#3b6fd4'],
    title: { text: title, left: 'center', textStyle: { fontSize: 15 } },
    // One name to a line. Their widths depend on the reader's fonts, so side by side they could overlap.
    legend: { orient: 'vertical', align: 'left', left: 600, top: 'middle' },
    grid: { left: 80, right: 240, top: 56, bottom: 56 },
    series: series.map((each) => ({ type: 'line', symbolSize: 7, ...each })),
    ...axes,
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}

function seriesOf(results: Result[], yOf: (row: Row) => number): LineSeriesOption[] {
  return results[0].rows.map(({ name }, i) => ({ name, data: results.map(({ rows }) => yOf(rows[i])) }));
}

export function renderCharts(results: Result[]): string[] {
  const pointsOf = (chart: string): Result[] => results.filter(({ point }) => point?.chart === chart);
  const xAxis = (name: string, points: Result[], label: (x: number) => string): EChartsOption['xAxis'] => ({
    type: 'category',
    name,
    nameLocation: 'middle',
    nameGap: 28,
    data: points.map(({ point }) => label(point?.x as number)),
  });
  const [bySize, byWorkers] = [pointsOf('size'), pointsOf('workers')];
  const charts: string[] = [];
  if (bySize.length > 0) {
    charts.push(
      lineChart(
        'Time to write and return an array (lower is better)',
        seriesOf(bySize, ({ median }) => median),
        {
          xAxis: xAxis('Result size', bySize, formatSize),
          yAxis: { type: 'log', axisLabel: { formatter: formatTime } },
        },
      ),
    );
  }
  if (byWorkers.length > 0) {
    charts.push(
      lineChart(
        'Million allocations a second (higher is better)',
        seriesOf(byWorkers, ({ median }) => 1000 / median),
        {
          xAxis: xAxis('Workers', byWorkers, String),
          yAxis: { type: 'value' },
        },
      ),
    );
  }
  return charts;
}
