// The names below a lane's bar. Each hangs on a line from the moment that it tells of.

import { describeThrown, isExitStep, type Lane, type TimedStep } from '../model.js';
import { button, element, percent, styled, widthOf } from './dom.js';
import {
  baseName,
  describeStep,
  endOfStep,
  failureOf,
  formatDuration,
  formatMoment,
  type Moment,
} from './lanes.js';

/** For a lane's start, and again for its exit. */
const MAX_FLAGS = 4;
/** In pixels. Hooks of one kind that begin within the first share a flag. */
const [NEAR, MAX_WIDTH, PADDING, GAP] = [24, 360, 14, 4];

interface Flag {
  time: number;
  classes: string;
  head: string;
  text: string;
  title: string;
}

function flagsOfSteps(lane: Lane, steps: TimedStep[], toPixel: (time: number) => number): Flag[] {
  const runs: TimedStep[][] = [];
  for (const step of steps) {
    const run = runs.at(-1);
    const isNear = run?.[0].kind === step.kind && toPixel(step.start) - toPixel(run[0].start) < NEAR;
    if (isNear && step.kind !== 'cleanup') run.push(step);
    else runs.push([step]);
  }
  const rest = runs.length > MAX_FLAGS + 1 ? runs.splice(MAX_FLAGS).flat() : undefined;
  return [...runs, ...(rest === undefined ? [] : [rest])].map((run) => {
    const [first, last] = [run[0], run[run.length - 1]];
    const isGood = run.every(({ failure, end }) => failure === undefined && end !== undefined);
    const names = run.map((step) => describeStep(step)[1]).join(', ');
    return {
      time: first.start,
      classes: `.chip.${first.kind}${isGood ? '' : '.failed'}`,
      head: run === rest ? `${run.length} more` : describeStep(first)[0],
      text: run === rest ? 'steps' : names,
      title: `At ${formatMoment(first.start)}, for ${formatDuration(endOfStep(last, lane) - first.start)}`,
    };
  });
}

function flagsOfFailure(lane: Lane): Flag[] {
  const failure = failureOf(lane);
  if (failure === undefined) return [];
  const { time, thrown } = failure;
  const text = thrown ? describeThrown({ ...thrown, file: thrown.file && baseName(thrown.file) }) : '';
  const head = thrown ? '✕' : `✕ ${lane.reason}`;
  return [{ time, classes: '.failure', head, text, title: `At ${formatMoment(time)}` }];
}

/** In the order of time, each goes below those that it would touch. One that is too long for its place wraps. */
function hang(
  flags: Flag[],
  toPixel: (time: number) => number,
  width: number,
  choose: (time: number) => void,
): HTMLElement[] {
  const taken: { left: number; right: number; level: number }[] = [];
  return flags.flatMap(({ time, classes, head, text, title }) => {
    const x = Math.min(Math.max(toPixel(time), 0), width);
    const wanted = Math.min(widthOf(head, 'bold') + widthOf(` ${text}`) + PADDING, MAX_WIDTH);
    // On the left, no later pole has to cross it.
    const isLeft = wanted <= x || x > width / 2;
    const [left, right] = isLeft ? [Math.max(x - wanted, 0), x] : [x, Math.min(x + wanted, width)];
    const above = taken.filter((other) => other.left < right + GAP && left < other.right + GAP);
    const level = Math.max(0, ...above.map((other) => other.level)) + 1;
    taken.push({ left, right, level });
    const spec = `.flag${classes}${isLeft ? '.left' : ''}`;
    const flag = button(spec, () => choose(time), element('b', head), ' ', text);
    flag.dataset.key = `${head} ${time}`;
    const margin = `0 ${percent(1 - right / width)} 0 ${percent(left / width)}`;
    return [
      styled(element(`div.pole${classes.replace('.chip', '')}`), {
        gridRow: `1 / ${level + 1}`,
        marginLeft: percent(x / width),
      }),
      styled(flag, { gridRow: String(level), margin }, title),
    ];
  });
}

/** `width` is that of the lane's track, in pixels. */
export function drawFlags(
  lane: Lane,
  toX: (time: number) => number,
  width: number,
  choose: (moment: Moment) => void,
): HTMLElement | false {
  const toPixel = (time: number): number => toX(time) * width;
  const steps = lane.steps.filter(
    (step) =>
      toX(endOfStep(step, lane)) >= 0 &&
      toX(step.start) <= 1 &&
      (step.kind !== 'load' || step.failure !== undefined),
  );
  const flags = [
    ...flagsOfFailure(lane).filter(({ time }) => toX(time) >= 0 && toX(time) <= 1),
    ...[steps.filter((step) => !isExitStep(step)), steps.filter(isExitStep)].flatMap((group) =>
      flagsOfSteps(lane, group, toPixel),
    ),
  ].sort((a, b) => a.time - b.time);
  return (
    flags.length > 0 && element('div.flags', ...hang(flags, toPixel, width, (time) => choose({ lane, time })))
  );
}
