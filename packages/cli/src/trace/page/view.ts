// The chosen moment and the range in view, and the two parts of the page that show them.

import { drawDetail, neighbourOf } from './detail.js';
import { button, element, redraw } from './dom.js';
import { endOf, type Moment, type Range, richestMoment, trace } from './lanes.js';
import { drawTimeline, type Timeline } from './timeline.js';

/** In milliseconds. */
const MIN_RANGE = 0.05;
/** So many nudges cross the view. */
const NUDGES = 50;

export class View {
  readonly lanes = element('div.timeline');
  readonly panel = element('aside');
  readonly #detail = element('div');
  /** As wide as a lane's track. */
  readonly #ruler = element('div.ruler');
  readonly #rows = element('div');
  readonly #whole: Range = [
    trace.lanes[0].start,
    trace.lanes.reduce((last, lane) => Math.max(last, endOf(lane)), 0),
  ];
  #range = this.#whole;
  #moment = richestMoment();
  #timeline: Timeline | undefined;
  #width = 0;

  constructor() {
    this.lanes.append(this.#ruler, this.#rows);
    this.panel.append(
      button('.close', () => this.closePanel(), 'close'),
      this.#detail,
    );
    this.panel.ariaLabel = 'The chosen moment';
    this.panel.tabIndex = 0;
    // They take the focus if what had it is no longer drawn.
    this.#rows.tabIndex = this.#detail.tabIndex = -1;
  }

  /** Once its parts are in the document, where they can be measured. */
  show(): void {
    this.zoomOut();
    this.#drawDetail();
    new ResizeObserver(() => {
      if (this.#ruler.clientWidth !== this.#width) this.zoom(this.#range);
    }).observe(this.#ruler);
  }

  /** Brings its time, its lane and the panel into sight. */
  choose(moment: Moment): void {
    const { lane, time } = moment;
    const [from, to] = this.#range;
    if (lane !== this.#moment.lane) this.panel.scrollTop = 0;
    this.#moment = moment;
    if (time < from || time > to) this.#zoomAround(time, to - from);
    else this.#timeline?.mark(moment);
    this.#drawDetail();
    this.panel.classList.add('open');
    this.#timeline?.rows.get(lane)?.scrollIntoView({ block: 'nearest' });
  }

  /** In a narrow window, an open panel covers some of the lanes. */
  closePanel(): void {
    if (this.panel.contains(document.activeElement)) this.#focusLane();
    this.panel.classList.remove('open');
  }

  /** To the next snapshot, or the one before. */
  step(direction: 1 | -1): void {
    const next = neighbourOf(this.#moment, direction);
    if (next !== undefined) this.choose(next);
  }

  nudge(direction: 1 | -1): void {
    const { lane, time } = this.#moment;
    const [[from, to], [first, last]] = [this.#range, this.#whole];
    this.choose({ lane, time: Math.min(Math.max(time + (direction * (to - from)) / NUDGES, first), last) });
  }

  /** From the lane that has the focus to its neighbour, at the same time. False if no lane has the focus. */
  changeLane(direction: 1 | -1): boolean {
    const rows = [...(this.#timeline?.rows ?? [])];
    const index = rows.findIndex(([, row]) => row.contains(document.activeElement));
    if (index < 0) return false;
    const [lane] = rows[index + direction] ?? rows[index];
    this.choose({ lane, time: this.#timeInView() });
    this.#focusLane();
    return true;
  }

  zoom([from, to]: Range): void {
    this.#range = [from, Math.max(to, from + MIN_RANGE)];
    this.#width = this.#ruler.clientWidth;
    this.#timeline = drawTimeline(this.#range, this.#width, this);
    this.#timeline.mark(this.#moment);
    redraw(this.#rows, this.#timeline.node);
  }

  /** A factor above 1 zooms in. */
  zoomBy(factor: number): void {
    const [from, to] = this.#range;
    this.#zoomAround(this.#timeInView(), Math.max((to - from) / factor, MIN_RANGE));
  }

  /** To the whole run. */
  zoomOut(): void {
    this.zoom(this.#whole);
  }

  /** The chosen time, unless a drag has left that out of view. */
  #timeInView(): number {
    const [{ time }, [from, to]] = [this.#moment, this.#range];
    return time >= from && time <= to ? time : (from + to) / 2;
  }

  #zoomAround(time: number, length: number): void {
    const [first, last] = [Math.min(this.#whole[0], time), Math.max(this.#whole[1], time)];
    const from = Math.max(Math.min(time - length / 2, last - length), first);
    this.zoom([from, Math.max(Math.min(from + length, last), time)]);
  }

  #focusLane(): void {
    (this.#timeline?.rows.get(this.#moment.lane)?.querySelector('button') ?? this.#rows).focus();
  }

  #drawDetail(): void {
    redraw(this.#detail, element('div', ...drawDetail(this.#moment, (moment) => this.choose(moment))));
  }
}
