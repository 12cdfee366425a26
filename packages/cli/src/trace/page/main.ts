// The script of the trace's page. It holds the chosen moment and the range in view.

import { plural } from '../../report/format.js';
import { drawDetail, neighbourOf } from './detail.js';
import { button, element } from './dom.js';
import {
  endOf,
  formatDuration,
  hasFailed,
  type Moment,
  nameOf,
  type Range,
  richestMoment,
  trace,
} from './lanes.js';
import { STYLE } from './style.js';
import { drawTimeline, type Timeline } from './timeline.js';

const MAX_SHORTCUTS = 12;
const MIN_RANGE = 0.05;

/** The reloads, the deaths and the ends, each with its range. */
function notableRanges(): [string, Range][] {
  const ranges: [string, Range][] = [];
  for (const [i, lane] of trace.lanes.entries()) {
    const { kind, master, generation = 0, start, ready, draining, exiting } = lane;
    if (kind === 'generation') {
      const old =
        ready &&
        trace.lanes.findLast(
          (each) => each.kind === kind && each.master === master && each.ready && each.start < start,
        );
      ranges.push([
        `${generation === 1 ? 'start of' : 'reload to'} ${nameOf(lane)}`,
        [start, old ? endOf(old) : (ready ?? endOf(lane))],
      ]);
      if (draining !== undefined && ready !== undefined && lane.reason !== 'reload')
        ranges.push([`${lane.reason} of ${nameOf(lane)}`, [draining, endOf(lane)]]);
    } else if (hasFailed(lane)) {
      const next = trace.lanes[i + 1];
      const replaced = next?.slot === lane.slot && next.generation === generation ? next.ready : undefined;
      ranges.push([`✕ ${nameOf(lane)}`, [exiting ?? start, Math.max(replaced ?? 0, endOf(lane))]]);
    }
  }
  ranges.sort((a, b) => a[1][0] - b[1][0]);
  return ranges.length > MAX_SHORTCUTS
    ? [...ranges.slice(0, MAX_SHORTCUTS / 2), ...ranges.slice(-MAX_SHORTCUTS / 2)]
    : ranges;
}

function showLanes(header: HTMLElement): void {
  const whole: Range = [
    trace.lanes[0].start,
    trace.lanes.reduce((last, lane) => Math.max(last, endOf(lane)), 0),
  ];
  const [left, detail] = [element('div.timeline'), element('aside')];
  let moment = richestMoment();
  let timeline: Timeline;

  function choose(next: Moment): void {
    moment = next;
    timeline.mark(moment);
    detail.replaceChildren(element('div', ...drawDetail(moment, choose)));
  }

  function zoom([from, to]: Range): void {
    timeline = drawTimeline([from, Math.max(to, from + MIN_RANGE)], { choose, zoom });
    left.replaceChildren(timeline.node);
    timeline.mark(moment);
  }

  const shortcuts = notableRanges().map(([name, [from, to]]) =>
    button('', () => zoom([Math.max(from - (to - from) / 10, 0), to + (to - from) / 10]), name),
  );
  const hint = element(
    'p.hint',
    'Click a lane to see its pools at that moment, and step with ← and →. Drag across a lane to zoom.',
  );
  const nav = element(
    'nav',
    'Zoom to',
    button('', () => zoom(whole), 'the whole run'),
    ...shortcuts,
  );
  document.body.append(element('main', header, nav, left, hint), detail);
  document.addEventListener('keydown', ({ key, altKey }) => {
    const next =
      !altKey &&
      (key === 'ArrowLeft' || key === 'ArrowRight') &&
      neighbourOf(moment, key === 'ArrowLeft' ? -1 : 1);
    if (next) choose(next);
  });
  zoom(whole);
  choose(moment);
}

const { command, outcome, duration, lanes, isThinned, omittedLanes } = trace;
const header = element(
  'header',
  element('h1', 'cyclepool trace'),
  element(
    'p',
    element('code', command),
    ` ${outcome} after ${formatDuration(duration)}.`,
    isThinned && ' The samples of this long run are thinned, with their peaks kept.',
    omittedLanes > 0 && ` ${plural(omittedLanes, 'lane')} from its middle are left out.`,
  ),
);
document.head.append(element('style', STYLE));
if (lanes.length > 0) showLanes(header);
else
  document.body.append(
    element(
      'main',
      header,
      element('p.empty', 'The program started no master, so there is nothing to show.'),
    ),
  );
