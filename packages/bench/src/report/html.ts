import { escapeHtml, htmlPage, htmlRow } from '@cyclepool/cli/report/html.js';
import type { Machine } from '@cyclepool/cli/report/machine.js';
import type { Result } from '../measure.js';
import { cellsOf, headingsFor, remarks } from './cells.js';
import { renderCharts } from './charts.js';

export function renderHtml(machine: Machine, results: Result[], showsTargets: boolean): string {
  const tables = results.map(({ title, unit, rows }) => {
    const body = rows.map((row, i) =>
      htmlRow('td', cellsOf(row, i, showsTargets), showsTargets && row.target?.met === false),
    );
    return `<h2>${escapeHtml(title)} <small>time per ${escapeHtml(unit)}</small></h2>\n<table class="comparison">${htmlRow('th', headingsFor(showsTargets))}${body.join('')}</table>`;
  });
  return htmlPage([...renderCharts(results), ...tables], remarks(machine, results));
}
