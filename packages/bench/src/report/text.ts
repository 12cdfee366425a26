import type { Machine } from '@cyclepool/cli/report/machine.js';
import { textTable } from '@cyclepool/cli/report/table.js';
import type { Result } from '../measure.js';
import { cellsOf, headingsFor, remarks } from './cells.js';

const RIGHT_ALIGNED = [1, 2, 3];

export function renderText(machine: Machine, results: Result[], showsTargets: boolean): string {
  const tables = results.map(({ title, unit, rows }) => {
    const cells = [headingsFor(showsTargets), ...rows.map((row, i) => cellsOf(row, i, showsTargets))];
    return textTable(`${title} (time per ${unit})`, cells, (column) => RIGHT_ALIGNED.includes(column));
  });
  return [...tables, remarks(machine, results).join('\n')].join('\n\n');
}
