// The parts of a run that a reader looks for: the starts, the reloads, the failures and the ends.

import { endOf, failureOf, type Moment, nameOf, type Range, trace } from './lanes.js';

const MAX_SHORTCUTS = 12;

export interface Shortcut {
  name: string;
  /** Where it begins. */
  moment: Moment;
  range: Range;
}

export function findShortcuts(): Shortcut[] {
  const shortcuts: Shortcut[] = [];
  for (const [i, lane] of trace.lanes.entries()) {
    const { kind, master, generation = 0, start, ready, draining } = lane;
    const add = (name: string, from: number, to: number): void => {
      const margin = (to - from) / 10;
      shortcuts.push({
        name,
        moment: { lane, time: from },
        range: [Math.max(from - margin, 0), to + margin],
      });
    };
    if (kind === 'generation') {
      const old =
        ready &&
        trace.lanes.findLast(
          (each) => each.kind === kind && each.master === master && each.ready && each.start < start,
        );
      const name = `${generation === 1 ? 'start of' : 'reload to'} ${nameOf(lane)}`;
      add(name, start, old ? endOf(old) : (ready ?? endOf(lane)));
      if (draining !== undefined && ready !== undefined && lane.reason !== 'reload')
        add(`${lane.reason} of ${nameOf(lane)}`, draining, endOf(lane));
    } else {
      const failure = failureOf(lane);
      if (failure === undefined) continue;
      const next = trace.lanes[i + 1];
      const replaced = next?.slot === lane.slot && next.generation === generation ? next.ready : undefined;
      add(`✕ ${nameOf(lane)}`, failure.time, Math.max(replaced ?? 0, endOf(lane)));
    }
  }
  shortcuts.sort((a, b) => a.moment.time - b.moment.time);
  return shortcuts.length > MAX_SHORTCUTS
    ? [...shortcuts.slice(0, MAX_SHORTCUTS / 2), ...shortcuts.slice(-MAX_SHORTCUTS / 2)]
    : shortcuts;
}
