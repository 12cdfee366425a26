// All lanes, below an axis. A click chooses a moment, and a drag zooms.

import { formatSize } from '../../report/format.js';
import { ticksBetween } from '../../report/ticks.js';
import type { Lane } from '../model.js';
import { element, percent, styled, widthOf } from './dom.js';
import { endOf, hasFailed, heapUseOf, type Moment, type Range, trace } from './lanes.js';
import { drawRow } from './row.js';

/** With more workers than this in view, rows are thin, and only a few name their steps. */
const MAX_ROOMY = 10;
const MAX_TICKS = 10;
const [MIN_DRAG_PIXELS, TICK_PADDING] = [6, 10];

export interface Timeline {
  readonly node: HTMLElement;
  /** Of the lanes in view, from the top. */
  readonly rows: ReadonlyMap<Lane, HTMLElement>;
  mark(moment: Moment): void;
}

export interface Actions {
  choose(moment: Moment): void;
  zoom(range: Range): void;
}

function peakOf(lanes: Lane[]): number {
  return lanes.flatMap(heapUseOf).reduce((most, [, bytes]) => Math.max(most, bytes), 1);
}

function drawLegend(workerPeak: number, masterPeak: number): HTMLElement {
  const key = (name: string, text = name): HTMLElement => element('span', element(`i.${name}`), text);
  return element(
    'div.legend',
    ...['starting', 'waiting', 'serving', 'draining', 'exiting', 'busy', 'hook', 'cleanup'].map((name) =>
      key(name),
    ),
    key(
      'heap',
      `heap in use, up to ${formatSize(workerPeak)} in a worker and ${formatSize(masterPeak)} in the master`,
    ),
  );
}

/** It has as many ticks as there is room for. */
function drawAxis([from, to]: Range, width: number): HTMLElement {
  const textOf = (time: number): string =>
    to >= 10_000 ? `${Number((time / 1000).toPrecision(12))} s` : `${time} ms`;
  const shareOf = (time: number): number => (time - from) / (to - from);
  const endsBefore = (time: number, limit: number): boolean =>
    widthOf(textOf(time)) + TICK_PADDING <= (shareOf(limit) - shareOf(time)) * width;
  let times: number[] = [];
  for (let count = MAX_TICKS; count > 0; count--) {
    times = ticksBetween(from, to, count);
    if (times.every((time, i) => i === 0 || endsBefore(times[i - 1], time))) break;
  }
  const ticks = times.map((time, i) => {
    const tick = (spec: string): HTMLElement =>
      styled(element(spec, textOf(time)), { left: percent(shareOf(time)) });
    if (endsBefore(time, to)) return tick('span');
    // The last may stand to the left of its mark, if half of the gap is enough for each label.
    return i > 0 && endsBefore(times[i - 1], (times[i - 1] + time) / 2) && tick('span.left');
  });
  return element('div.row.axis', element('div.label'), element('div.track', ...ticks));
}

function listen(row: HTMLElement, lane: Lane, [from, to]: Range, band: HTMLElement, actions: Actions): void {
  const track = row.lastElementChild as HTMLElement;
  const shareOf = ({ clientX }: PointerEvent): number => {
    const { left, width } = track.getBoundingClientRect();
    return Math.min(Math.max((clientX - left) / width, 0), 1);
  };
  const timeAt = (share: number): number => from + share * (to - from);
  track.onpointerdown = (down) => {
    if (down.button !== 0 || (down.target as Element).closest('button') !== null) return;
    const sharesTo = (event: PointerEvent): number[] => [shareOf(down), shareOf(event)].sort((a, b) => a - b);
    track.setPointerCapture(down.pointerId);
    track.onpointermove = (move) => {
      const [left, right] = sharesTo(move);
      styled(band, { left: percent(left), width: percent(right - left) });
    };
    track.onlostpointercapture = () => {
      track.onpointermove = track.onpointerup = null;
      band.style.width = '0';
    };
    track.onpointerup = (up) => {
      if (Math.abs(up.clientX - down.clientX) < MIN_DRAG_PIXELS)
        actions.choose({ lane, time: timeAt(shareOf(up)) });
      else actions.zoom(sharesTo(up).map(timeAt) as Range);
    };
  };
}

/** `width` is that of a lane's track, in pixels. */
export function drawTimeline(range: Range, width: number, actions: Actions): Timeline {
  const [from, to] = range;
  const lanes = trace.lanes.filter((lane) => lane.start <= to && endOf(lane) >= from);
  const [workers, masters] = ['worker', 'master'].map((kind) => lanes.filter((lane) => lane.kind === kind));
  const [workerPeak, masterPeak] = [workers, masters].map(peakOf);
  const isRoomy = workers.length <= MAX_ROOMY;
  const [cursor, band] = [element('div.cursor'), element('div.band')];
  const rows = new Map<Lane, HTMLElement>();
  for (const [i, lane] of lanes.entries()) {
    const hasFlags =
      isRoomy || lane.kind === 'generation' || lanes[i - 1]?.kind === 'generation' || hasFailed(lane);
    const heapScale = lane.kind === 'master' ? masterPeak : workerPeak;
    const row = drawRow(lane, {
      range,
      width,
      heapScale,
      hasFlags,
      choose: (moment) => actions.choose(moment),
    });
    listen(row, lane, range, band, actions);
    rows.set(lane, row);
  }
  const body = element(
    `div.rows${isRoomy ? '' : '.thin'}`,
    drawAxis(range, width),
    ...rows.values(),
    element('div.overlay', band, cursor),
  );
  return {
    node: element('div', drawLegend(workerPeak, masterPeak), body),
    rows,
    mark({ lane, time }) {
      body.querySelector('.chosen')?.classList.remove('chosen');
      rows.get(lane)?.classList.add('chosen');
      styled(cursor, {
        left: percent((time - from) / (to - from)),
        display: time < from || time > to ? 'none' : '',
      });
    },
  };
}
