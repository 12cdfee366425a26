import type { Result } from '../measure.js';
import { cellsOf, HEADINGS, remarks } from './cells.js';
import type { Machine } from './machine.js';

const RIGHT_ALIGNED = [1, 2, 3];

export function renderText(machine: Machine, results: Result[]): string {
  const tables = results.map(({ title, unit, rows }) => {
    const cells = [HEADINGS, ...rows.map(cellsOf)];
    const widths = HEADINGS.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
    const pad = (cell: string, column: number): string =>
      RIGHT_ALIGNED.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
    return [
      `${title} (time per ${unit})`,
      ...cells.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()),
    ].join('\n');
  });
  return [...tables, remarks(machine, results).join('\n')].join('\n\n');
}
