import { Table } from 'cyclepool';
import { KEYS } from './table.js';
import { KINDS } from './tally.js';
import { viewsIn } from './views.js';

const CASES = [
  ...KINDS.map((kind) => `from ${kind}`),
  ...KEYS.map((key) => `merged by (${key})`),
  'made as inputs',
  'passed on',
  'cancelled',
  ...['table', 'ring', 'tree'].map((form) => `${form}s copied`),
];
/** From so many calls on, each case must have come up. */
const ENOUGH_CALLS = 20_000;

/** Counts what was done with tables and copies, in all lives. */
export class TableTally {
  #counts = new Map(CASES.map((name) => [name, 0]));

  note(name) {
    this.#counts.set(name, this.#counts.get(name) + 1);
  }

  add({ kind, orders, cancellation }, { ending }) {
    if (cancellation.isIssued && orders[0].result.form === 'table') this.note('cancelled');
    for (const { input, result, passed } of ending === 'resolved' ? orders : []) {
      if (result.form === 'table') this.note(`from ${kind}`);
      if (input?.form === 'table') this.note('made as inputs');
      if (viewsIn(passed?.value).some((view) => view instanceof Table)) this.note('passed on');
    }
  }

  /** `calls` are those of the first long life. */
  report(calls, findings) {
    console.log(`tables: ${[...this.#counts].map(([name, count]) => `${count} ${name}`).join(', ')}`);
    for (const [name, count] of this.#counts)
      if (calls >= ENOUGH_CALLS && count === 0) findings.add('table cases missed', name);
  }
}
