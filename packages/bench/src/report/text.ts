import type { Result } from '../measure.js';
import { cellsOf, HEADINGS, remarks } from './cells.js';
import type { Machine } from './machine.js';

const RIGHT_ALIGNED = [1, 2, 3];

export function textTable(
  title: string,
  cells: string[][],
  isRightAligned: (column: number) => boolean,
): string {
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    isRightAligned(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return [title, ...cells.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd())].join('\n');
}

export function renderText(machine: Machine, results: Result[]): string {
  const tables = results.map(({ title, unit, rows }) =>
    textTable(`${title} (time per ${unit})`, [HEADINGS, ...rows.map(cellsOf)], (column) =>
      RIGHT_ALIGNED.includes(column),
    ),
  );
  return [...tables, remarks(machine, results).join('\n')].join('\n\n');
}
