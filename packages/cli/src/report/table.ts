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
