// One lane of the timeline.

import type { Lane, TimedStep } from '../model.js';
import { area, button, element, percent, styled } from './dom.js';
import {
  describeStep,
  endOf,
  formatDuration,
  hasFailed,
  heapUseOf,
  isExitStep,
  type Moment,
  phasesOf,
  predecessorOf,
  type Range,
  shortNameOf,
} from './lanes.js';

const MAX_CHIPS = 6;

export interface RowOptions {
  range: Range;
  /** The bytes at the top of its heap's strip. */
  heapScale: number;
  /** Whether its steps are named below it. */
  hasChips: boolean;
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
    return [toX(before), toX(time), Math.min((busyTime - busyBefore) / (time - before || 1), 1)];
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
    ...lane.steps.map((step) => span(`div.tick.${step.kind}`, step.start, endOf(step))),
    ...lane.errors.map(({ time }) => span('div.tick.failed', time, time)),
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

/** Most steps are too short to see on the bar, so these name them in their order, near where they ran. */
function drawChips(
  lane: Lane,
  toX: (time: number) => number,
  choose: RowOptions['choose'],
): HTMLElement | undefined {
  const chip = (step: TimedStep): HTMLElement => {
    const [kind, name] = describeStep(step);
    const spec = `.chip.${step.kind}${step.failure === undefined && step.end !== undefined ? '' : '.failed'}`;
    const node = button(spec, () => choose({ lane, time: step.start }), element('b', kind), ' ', name);
    return styled(node, {}, `${kind} ${name}: ${formatDuration(endOf(step) - step.start)}`);
  };
  const group = (steps: TimedStep[]): HTMLElement =>
    element(
      'div.group',
      ...steps.slice(0, MAX_CHIPS).map(chip),
      steps.length > MAX_CHIPS && element('span.more', `+${steps.length - MAX_CHIPS}`),
    );
  const shown = lane.steps.filter(
    (step) =>
      toX(endOf(step)) >= 0 && toX(step.start) <= 1 && (step.kind !== 'load' || step.failure !== undefined),
  );
  if (shown.length === 0) return undefined;
  const [from, to] = [Math.max(toX(lane.start), 0), Math.min(toX(endOf(lane)), 1)];
  const gap = (share: number): HTMLElement => styled(element('div.gap'), { flexBasis: percent(share) });
  return element(
    'div.chips',
    gap(from),
    group(shown.filter((step) => !isExitStep(step))),
    element('div.gap.middle'),
    group(shown.filter(isExitStep)),
    gap(1 - to),
  );
}

export function drawRow(
  lane: Lane,
  { range: [from, to], heapScale, hasChips, choose }: RowOptions,
): HTMLElement {
  const toX = (time: number): number => (time - from) / (to - from);
  const note = predecessorOf(lane) && 'replacement';
  return element(
    `div.row.${lane.kind}`,
    button(
      '.label',
      () => choose({ lane, time: Math.max(lane.ready ?? lane.start, from) }),
      shortNameOf(lane),
      note && element('small', note),
      lane.kind === 'generation' && hasChips && lane.steps.length > 0 && element('small', 'in the master:'),
    ),
    element(
      'div.track',
      lane.kind !== 'master' && drawBar(lane, toX),
      lane.kind !== 'generation' && drawHeap(lane, toX, heapScale),
      hasChips && drawChips(lane, toX, choose),
    ),
  );
}
