// One lane of the timeline.

import { isExitStep, type Lane, type TimedStep } from '../model.js';
import { area, button, element, percent, styled } from './dom.js';
import {
  describeStep,
  endOf,
  endOfStep,
  formatDuration,
  hasFailed,
  heapUseOf,
  type Moment,
  phasesOf,
  predecessorOf,
  type Range,
  shortNameOf,
} from './lanes.js';

const MAX_CHIPS = 4;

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

/** Hooks of one kind in a row share a chip. */
function joinHooks(steps: TimedStep[]): TimedStep[][] {
  const runs: TimedStep[][] = [];
  for (const step of steps) {
    if (step.kind !== 'cleanup' && runs.at(-1)?.[0].kind === step.kind) runs.at(-1)?.push(step);
    else runs.push([step]);
  }
  return runs;
}

/** Most steps are too short to see on the bar, so these name them in their order, near where they ran. */
function drawChips(
  lane: Lane,
  toX: (time: number) => number,
  choose: RowOptions['choose'],
): HTMLElement | undefined {
  const chip = (steps: TimedStep[]): HTMLElement => {
    const [first] = steps;
    const [kind] = describeStep(first);
    const names = steps.map((step) => describeStep(step)[1]).join(', ');
    const isGood = steps.every(({ failure, end }) => failure === undefined && end !== undefined);
    const node = button(
      `.chip.${first.kind}${isGood ? '' : '.failed'}`,
      () => choose({ lane, time: first.start }),
      element('b', kind),
      ' ',
      names,
    );
    return styled(
      node,
      {},
      `${kind} ${names}: ${formatDuration(endOfStep(steps[steps.length - 1], lane) - first.start)}`,
    );
  };
  const group = (steps: TimedStep[]): HTMLElement => {
    const runs = joinHooks(steps);
    const rest = runs.splice(MAX_CHIPS);
    return element(
      'div.group',
      ...runs.map(chip),
      rest.length > 0 && element('span.more', `+${rest.length}`),
    );
  };
  const shown = lane.steps.filter(
    (step) =>
      toX(endOfStep(step, lane)) >= 0 &&
      toX(step.start) <= 1 &&
      (step.kind !== 'load' || step.failure !== undefined),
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
  const chips = hasChips && drawChips(lane, toX, choose);
  const name = `${shortNameOf(lane)}${predecessorOf(lane) === undefined ? '' : ', new'}`;
  return element(
    `div.row.${lane.kind}`,
    button(
      '.label',
      () => choose({ lane, time: Math.max(lane.ready ?? lane.start, from) }),
      name,
      chips && element('small', lane.kind === 'worker' ? 'runs in order:' : 'master runs:'),
    ),
    element(
      'div.track',
      lane.kind !== 'master' && drawBar(lane, toX),
      lane.kind !== 'generation' && drawHeap(lane, toX, heapScale),
      chips,
    ),
  );
}
