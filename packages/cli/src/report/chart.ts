// A line chart as SVG. A chart library would be many times the size of the whole package.

import { escapeHtml } from './html.js';
import { ticksBetween } from './ticks.js';

export interface Series {
  name: string;
  points: [x: number, y: number][];
  isDashed?: boolean;
}

export interface Axis {
  format(value: number): string;
  isLogarithmic?: boolean;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [820, 400, 80, 580, 56, 344];
/** cyclepool's own series come first, and are green. */
const COLOURS = ['#009639', '#7cc99a', '#3b6fd4', '#e08a1e'];
const FEW_COLOURS = ['#009639', '#3b6fd4', '#888'];

function scale(
  ticks: number[],
  { isLogarithmic }: Axis,
  from: number,
  to: number,
): (value: number) => number {
  const warp = isLogarithmic ? Math.log : (value: number): number => value;
  const [low, high] = [warp(Math.min(...ticks)), warp(Math.max(...ticks))];
  return (value) =>
    Math.round(from + (to - from) * (high === low ? 0.5 : (warp(value) - low) / (high - low)));
}

/** They enclose all the values. */
function ticksAround(values: number[], { isLogarithmic }: Axis): number[] {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (isLogarithmic) {
    const low = Math.floor(Math.log10(least));
    return Array.from({ length: Math.ceil(Math.log10(most)) - low + 1 }, (_, i) => 10 ** (low + i));
  }
  const ticks = ticksBetween(0, most, 6);
  return ticks.includes(most) ? ticks : [...ticks, Number((ticks.length * ticks[1]).toPrecision(12))];
}

/** The horizontal axis has a mark for each point of the first series. */
export function lineChart(title: string, series: Series[], x: Axis & { name: string }, y: Axis): string {
  const xTicks = series[0].points.map(([value]) => value);
  const yTicks = ticksAround(
    series.flatMap(({ points }) => points.map(([, value]) => value)),
    y,
  );
  const [toX, toY] = [scale(xTicks, x, LEFT + 20, RIGHT - 20), scale(yTicks, y, BOTTOM, TOP)];
  const label = (left: number, top: number, anchor: string, text: string, more = ''): string =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}"${more}>${escapeHtml(text)}</text>`;

  const lines = series.map(({ name, points, isDashed }, i) => {
    const colour = (series.length > FEW_COLOURS.length ? COLOURS : FEW_COLOURS)[i];
    const places = points.map(([left, top]) => [toX(left), toY(top)]);
    const legend = (TOP + BOTTOM) / 2 + 24 * (i - series.length / 2);
    return [
      `<path d="M${places.join('L')}M${RIGHT + 20},${legend}h24" fill="none" stroke="${colour}" stroke-width="2"${isDashed ? ' stroke-dasharray="6 4"' : ''}/>`,
      ...(isDashed ? [] : places).map(
        ([left, top]) => `<circle cx="${left}" cy="${top}" r="4" fill="${colour}"/>`,
      ),
      label(RIGHT + 52, legend + 4, 'start', name),
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#444">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    label(WIDTH / 2, 24, 'middle', title, ' font-size="15" font-weight="bold"'),
    ...yTicks.map(
      (tick) =>
        `<path d="M${LEFT},${toY(tick)}H${RIGHT}" stroke="#e0e0e0"/>${label(LEFT - 8, toY(tick) + 4, 'end', y.format(tick))}`,
    ),
    ...xTicks.map((tick) => label(toX(tick), BOTTOM + 18, 'middle', x.format(tick))),
    label((LEFT + RIGHT) / 2, BOTTOM + 40, 'middle', x.name),
    ...lines,
    '</svg>',
  ].join('\n');
}
