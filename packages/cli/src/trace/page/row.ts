// One lane of the timeline.

import type { Lane } from '../model.js';
import { area, button, element, percent, styled } from './dom.js';
import { drawFlags } from './flags.js';
import {
  endOf,
  endOfStep,
  errorsOf,
  hasFailed,
  heapUseOf,
  type Moment,
  nameOf,
  phasesOf,
  predecessorOf,
  type Range,
  shortNameOf,
} from './lanes.js';

export interface RowOptions {
  range: Range;
  /** Of its track, in pixels. */
  width: number;
  /** The bytes at the top of its heap's strip. */
  heapScale: number;
  /** Whether its steps are named below it. */
  hasFlags: boolean;
  choose(moment: Moment): void;
}

function drawBar(lane: Lane, toX: (time: number) => number): HTMLElement {
  const span = (spec: string, from: number, to: number, text?: string): HTMLElement | undefined => {
    if (toX(to) < 0 || toX(from) > 1) return undefined;
    const left = Math.max(toX(from), 0);
    return styled(element(spec, text && element('span', text)), {
      left: percent(left),
      width: percent(Math.min(toX(to), 1) - left),
    });
  };
  const busy = lane.activity.map(([time, busyTime], i): [number, number, number] => {
    const [before, busyBefore] = lane.activity[i - 1] ?? [lane.start, 0];
    const from = Math.max(before, lane.ready ?? before);
    // A task that a crash has cut short counts as busy until the thread's end.
    const to = Math.max(Math.min(time, lane.exiting ?? time), from);
    return [toX(from), toX(to), Math.min((busyTime - busyBefore) / (time - from || 1), 1)];
  });
  const before = predecessorOf(lane);
  const end = toX(endOf(lane));
  const reason = lane.end === undefined ? 'cut off' : lane.reason;
  const isBad = hasFailed(lane) || lane.end === undefined;
  return element(
    'div.bar',
    before?.end !== undefined && before.end < lane.start && span('div.succession', before.end, lane.start),
    ...phasesOf(lane).map(({ name, from, to }) =>
      span(`div.phase.${name}`, from, to, lane.kind === 'generation' ? name : undefined),
    ),
    area('busy', busy),
    ...lane.steps.map((step) => span(`div.tick.${step.kind}`, step.start, endOfStep(step, lane))),
    ...errorsOf(lane).map(({ time }) => span('div.tick.failed', time, time)),
    end >= 0 &&
      end <= 1 &&
      styled(element(`div.reason${isBad ? '.bad' : ''}`, `${isBad ? '✕ ' : ''}${reason ?? ''}`), {
        left: percent(end),
      }),
  );
}

function drawHeap(lane: Lane, toX: (time: number) => number, scale: number): SVGElement {
  const use = heapUseOf(lane);
  return area(
    'heap',
    use.map(([time, bytes], i) => [toX(time), toX(use[i + 1]?.[0] ?? endOf(lane)), bytes / scale]),
  );
}

export function drawRow(lane: Lane, { range, width, heapScale, hasFlags, choose }: RowOptions): HTMLElement {
  const [from, to] = range;
  const toX = (time: number): number => (time - from) / (to - from);
  const name = `${shortNameOf(lane)}${predecessorOf(lane) === undefined ? '' : ', new'}`;
  const time = Math.min(Math.max(lane.ready ?? lane.start, from), to);
  const label = button('.label', () => choose({ lane, time }), name);
  const row = element(
    `div.row.${lane.kind}`,
    styled(label, {}, nameOf(lane)),
    element(
      'div.track',
      lane.kind !== 'master' && drawBar(lane, toX),
      lane.kind !== 'generation' && drawHeap(lane, toX, heapScale),
      hasFlags && drawFlags(lane, toX, width, choose),
    ),
  );
  row.dataset.key = `${nameOf(lane)} ${lane.start}`;
  return row;
}
