// What one lane was doing at one moment.

import { formatSize, plural } from '../../report/format.js';
import { describeThrown, type TimedError, type TimedStep } from '../model.js';
import { button, type Content, element, styled } from './dom.js';
import {
  describeStep,
  endOfStep,
  errorsOf,
  formatDuration,
  formatMoment,
  type Moment,
  nameOf,
  phasesOf,
  picturesOf,
  trace,
} from './lanes.js';
import { drawPools } from './pools.js';

type Choose = (moment: Moment) => void;

function stateAt({ lane, time }: Moment): string {
  if (time < lane.start) return 'not started yet';
  if (lane.end !== undefined && time >= lane.end)
    return `ended${lane.reason === undefined ? '' : `: ${lane.reason}`}`;
  if (lane.kind === 'master') return 'running';
  const phase = phasesOf(lane).findLast(({ from }) => from <= time);
  return phase === undefined
    ? 'starting'
    : `${phase.name}, for ${formatDuration(phase.to - phase.from)} in all`;
}

function factsAt(moment: Moment): HTMLElement {
  const { lane, time } = moment;
  const facts = [['State', stateAt(moment)]];
  const sample = lane.activity.findLast(([at]) => at <= time);
  if (sample !== undefined) {
    const [at, busyTime, tasks, , leases, running] = sample;
    facts.push([
      'Last sample',
      `at ${formatMoment(at)}: ${running === '' ? 'no task running' : `running ${running}`}`,
    ]);
    facts.push(['By then', `${plural(tasks, 'task')}, busy for ${formatDuration(busyTime)}`]);
    if (leases > 0) facts.push(['Leases', `${leases} not released`]);
  }
  if (lane.end === undefined) facts.push(['End', `cut off, when the program ${trace.outcome}`]);
  return element('dl', ...facts.flatMap(([term, text]) => [element('dt', term), element('dd', text)]));
}

/** The moment of the next snapshot, or of the one before that which is shown. */
export function neighbourOf({ lane, time }: Moment, direction: 1 | -1): Moment | undefined {
  const pictures = picturesOf(lane);
  const picture = pictures[pictures.findLastIndex((each) => each.time <= time) + direction];
  return picture && { lane, time: picture.time };
}

function poolsAt(moment: Moment, choose: Choose): HTMLElement {
  const { lane, time } = moment;
  const picture = picturesOf(lane).findLast((each) => each.time <= time);
  const step = (direction: 1 | -1, text: string): HTMLElement => {
    const next = neighbourOf(moment, direction);
    const node = button(direction === 1 ? '.later' : '.earlier', next && (() => choose(next)), text);
    node.dataset.key = text;
    return node;
  };
  const title = lane.kind === 'worker' ? 'Pools' : "The master's pools";
  return element(
    'section.pools',
    element('div.stepper', element('h3', title), step(-1, '◂ earlier'), step(1, 'later ▸')),
    element(
      'p.hint',
      picture
        ? `${formatSize(picture.used)} in use, as seen at ${formatMoment(picture.time)}`
        : 'No snapshot had been taken yet.',
    ),
    ...(picture === undefined ? [] : drawPools(picture)),
  );
}

function drawStep(step: TimedStep, { lane, time }: Moment, choose: Choose): HTMLElement {
  const [kind, name] = describeStep(step);
  const tense =
    time < step.start ? 'future' : time < endOfStep(step, lane) || time === step.start ? 'present' : 'past';
  const label = button(
    `.chip.${step.kind}`,
    () => choose({ lane, time: step.start }),
    element('b', kind),
    ' ',
    name,
  );
  label.dataset.key = `${kind} ${step.start}`;
  return element(
    `li.${tense}`,
    styled(label, {}, step.name),
    step.kind === 'cleanup' && step.pool !== 'cycle' && element('small', `of pool "${step.pool}"`),
    element('span.time', step.end === undefined ? 'never ended' : formatDuration(step.end - step.start)),
    step.failure !== undefined && element('p.error', step.failure),
  );
}

function drawError({ time, message, thrown }: TimedError): HTMLElement {
  return element(
    'p.error',
    `At ${formatMoment(time)}: ${message}`,
    thrown !== undefined && element('code.thrown', describeThrown(thrown)),
  );
}

export function drawDetail(moment: Moment, choose: Choose): Content[] {
  const { lane, time } = moment;
  const { steps, omitted } = lane;
  return [
    element('h2', nameOf(lane), element('small', `at ${formatMoment(time)}`)),
    factsAt(moment),
    ...errorsOf(lane).map(drawError),
    poolsAt(moment, choose),
    steps.length > 0 &&
      element(
        'section.steps',
        element('h3', 'Hooks and cleanups, in their order'),
        element('ol', ...steps.map((step) => drawStep(step, moment, choose))),
        steps.some(({ kind }) => kind === 'cleanup') &&
          element('p.hint', "A pool's cleanups are numbered as they were added, and run newest first."),
      ),
    omitted > 0 && element('p.hint', `${omitted} more steps or errors are left out.`),
  ];
}
