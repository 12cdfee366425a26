// The script of the trace's page.

import { plural } from '../../report/format.js';
import { button, element } from './dom.js';
import { formatDuration, trace } from './lanes.js';
import { findShortcuts } from './shortcuts.js';
import { STYLE } from './style.js';
import { View } from './view.js';

const HINT =
  'Click a lane to see that moment, or drag across it to zoom. Keys: ← → step through snapshots, with Shift through time; ↑ ↓ go from a lane to the next; + − zoom; 0 shows all.';

/** False if the key is left to the browser. */
function obey(view: View, { key, shiftKey }: KeyboardEvent): boolean {
  const direction = key === 'ArrowLeft' || key === 'ArrowUp' ? -1 : 1;
  if (key === 'ArrowUp' || key === 'ArrowDown') return view.changeLane(direction);
  if (key === 'ArrowLeft' || key === 'ArrowRight') view[shiftKey ? 'nudge' : 'step'](direction);
  else if (key === '+' || key === '=') view.zoomBy(2);
  else if (key === '-') view.zoomBy(1 / 2);
  else if (key === '0') view.zoomOut();
  else if (key === 'Escape') view.closePanel();
  else return false;
  return true;
}

function showLanes(header: HTMLElement): void {
  const view = new View();
  const nav = element(
    'nav',
    'Zoom',
    button('', () => view.zoomBy(2), 'in'),
    button('', () => view.zoomBy(1 / 2), 'out'),
    'or to',
    button('', () => view.zoomOut(), 'the whole run'),
    ...findShortcuts().map(({ name, moment, range }) => {
      const go = (): void => {
        view.zoom(range);
        view.choose(moment);
      };
      return button('', go, name);
    }),
  );
  document.body.append(element('main', header, nav, view.lanes, element('p.hint', HINT)), view.panel);
  document.addEventListener('keydown', (event) => {
    if (!event.altKey && !event.ctrlKey && !event.metaKey && obey(view, event)) event.preventDefault();
  });
  view.show();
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
