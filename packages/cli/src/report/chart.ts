// A line chart as SVG. A chart library would be many times the size of the whole package.
// Horizontal places are percentages and there is no viewBox, so in a narrow window the plot shrinks and its text does not.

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

/** In pixels. */
const [WIDTH, PLOT_HEIGHT, LINE, BREAK_HEIGHT] = [720, 280, 18, 40];
/** The least width of the chart in any window, and in one as wide as `WIDTH`. Its labels must fit at both. */
const [NARROWEST, ROOMY] = [320, 660];
/** Of a digit in a wide font, in pixels. */
const CHARACTER = 7.7;
const TITLE_COLUMNS = 34;
/** A level that is more than so many times the curves' top would squash them flat. It goes above a break in the axis. */
const FAR = 2;
/** cyclepool's own series come first, and are green. */
const COLOURS = ['green', 'lime', 'blue', 'orange'];
const FEW_COLOURS = ['green', 'blue', 'orange'];
const STYLE = `
.chart { background: #fff; color: #333; --grid: #ddd; --green: #007a2f; --lime: #6cbf8c; --blue: #3b6fd4; --orange: #c26a00 }
@media (prefers-color-scheme: dark) {
  .chart { background: #15191d; color: #dde1e5; --grid: #3a434b; --green: #35c46c; --lime: #b5e07a; --blue: #79a6f7; --orange: #f5b357 }
}
@media (max-width: ${WIDTH - 1}px) { .chart .roomy { display: none } }`;

type Scale = (value: number) => number;

function scale(ticks: number[], { isLogarithmic }: Axis, from: number, to: number): Scale {
  const warp = isLogarithmic ? Math.log : (value: number): number => value;
  const [low, high] = [warp(Math.min(...ticks)), warp(Math.max(...ticks))];
  return (value) =>
    Number((from + (to - from) * (high === low ? 0.5 : (warp(value) - low) / (high - low))).toFixed(1));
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

/** Takes the values in their order, and leaves out each whose label would touch one that is taken. */
function spaced(values: number[], toPixel: Scale, sizeOf: Scale): number[] {
  const taken: number[] = [];
  const isClear = (a: number, b: number): boolean =>
    Math.abs(toPixel(a) - toPixel(b)) >= (sizeOf(a) + sizeOf(b)) / 2;
  for (const value of values) if (taken.every((other) => isClear(value, other))) taken.push(value);
  return taken;
}

/** A remark in brackets begins a line of its own. */
function wrap(title: string): string[] {
  const line = new RegExp(`\\S.{0,${TITLE_COLUMNS - 1}}(?= |$)|\\S{${TITLE_COLUMNS}}`, 'g');
  return title.split(/ (?=\()/).flatMap((part) => part.match(line) ?? []);
}

const heightsOf = ({ points }: Series): number[] => points.map(([, value]) => value);
/** A dashed series with one height is a level to compare with. It crosses the whole plot, and the axis gives its value. */
const isLevel = (series: Series): boolean =>
  series.isDashed === true && new Set(heightsOf(series)).size === 1;
const rounded = (value: number): number => Number(value.toPrecision(value < 1 ? 2 : 3));

function label(x: number | string, y: number, anchor: string, text: string, more = ''): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${more}>${escapeHtml(text)}</text>`;
}

function line(x1: number, y1: number, x2: number, y2: number): string {
  return `<line x1="${x1}%" y1="${y1}" x2="${x2}%" y2="${y2}"/>`;
}

/** `left`, where the plot begins, is in percent of the width. */
function verticalAxis(
  series: Series[],
  y: Axis,
  top: number,
): { toY: Scale; left: number; bottom: number; parts: string[] } {
  const levels = series.filter(isLevel).map((each) => heightsOf(each)[0]);
  const curves = series.filter((each, i) => i === 0 || !isLevel(each)).flatMap(heightsOf);
  const far = levels.filter((level) => level > FAR * Math.max(...curves)).sort((a, b) => b - a);
  const ticks = ticksAround([...curves, ...levels.filter((level) => !far.includes(level))], y);
  const plotTop = top + far.length * BREAK_HEIGHT;
  const bottom = plotTop + PLOT_HEIGHT;
  const toPlot = scale(ticks, y, bottom, plotTop);
  const toY: Scale = (value) =>
    far.includes(value) ? top + far.indexOf(value) * BREAK_HEIGHT : toPlot(value);
  const labels = spaced([...levels.toReversed(), ...ticks], toY, () => LINE).map(
    (value) => [toY(value), y.format(rounded(value))] as const,
  );
  const widest = Math.max(...labels.map(([, text]) => text.length)) * CHARACTER;
  const left = Math.ceil((100 * widest) / NARROWEST) + 2;
  const parts = [
    `<g style="stroke: var(--grid)">${ticks.map((tick) => line(left, toY(tick), 100, toY(tick))).join('')}</g>`,
    ...labels.map(([at, text]) => label(`${left - 2}%`, at + 4, 'end', text)),
    ...far.map(
      (level) =>
        `<svg x="${left}%" y="${toY(level) + 6}" overflow="visible"><path d="M0,0v7l-5,3l10,6l-5,3v9" fill="none" stroke="currentColor"/></svg>`,
    ),
  ];
  return { toY, left, bottom, parts };
}

/** It has a label for each of the values that there is room for. */
function horizontalAxis(
  values: number[],
  x: Axis,
  left: number,
  top: number,
): { toX: Scale; parts: string[] } {
  const sizeOf: Scale = (value) => (x.format(value).length + 1) * CHARACTER;
  const inset = Math.ceil((50 * Math.max(...values.map(sizeOf))) / NARROWEST);
  const toX = scale(values, x, left + 3, 100 - inset);
  const always = spaced(values, (value) => (toX(value) * NARROWEST) / 100, sizeOf);
  const parts = spaced([...always, ...values], (value) => (toX(value) * ROOMY) / 100, sizeOf).map((value) =>
    label(`${toX(value)}%`, top, 'middle', x.format(value), always.includes(value) ? '' : ' class="roomy"'),
  );
  return { toX, parts };
}

/** The horizontal axis is marked at the points of the first series. */
export function lineChart(title: string, series: Series[], x: Axis & { name: string }, y: Axis): string {
  const heading = wrap(title);
  const { toY, left, bottom, parts: yParts } = verticalAxis(series, y, (heading.length + 1.5) * LINE);
  const xValues = series[0].points.map(([value]) => value);
  const { toX, parts: xParts } = horizontalAxis(xValues, x, left, bottom + LINE + 2);
  const legendTop = bottom + 3.5 * LINE;
  const colours = series.length > FEW_COLOURS.length ? COLOURS : FEW_COLOURS;

  const lines = series.map((each, i) => {
    const colour = `var(--${colours[i % colours.length]})`;
    const places = each.points.map(([across, up]): [number, number] => [toX(across), toY(up)]);
    const segments = isLevel(each)
      ? [line(left, places[0][1], 100, places[0][1])]
      : places.slice(1).map((place, before) => line(...places[before], ...place));
    const dots = each.isDashed ? [] : places.map(([cx, cy]) => `<circle cx="${cx}%" cy="${cy}" r="3"/>`);
    const legend = legendTop + i * LINE;
    const dashes = each.isDashed ? ` stroke-dasharray="${isLevel(each) ? '2 3' : '6 4'}"` : '';
    return [
      `<g style="stroke: ${colour}; fill: ${colour}" stroke-width="2"${dashes}>`,
      ...segments,
      ...dots,
      `<path d="M8,${legend}h26"/></g>`,
      label(42, legend + 4, 'start', each.name),
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="${escapeHtml(title)}" width="${WIDTH}" height="${legendTop + series.length * LINE}" font-family="sans-serif" font-size="12" fill="currentColor">`,
    `<style>${STYLE}</style>`,
    ...heading.map((text, i) =>
      label(
        '50%',
        (i + 1) * LINE,
        'middle',
        text,
        text.startsWith('(') ? '' : ' font-size="14" font-weight="bold"',
      ),
    ),
    ...yParts,
    ...xParts,
    label(`${(left + 100) / 2}%`, bottom + 2 * LINE + 4, 'middle', x.name),
    ...lines,
    '</svg>',
  ].join('\n');
}
