import type { Result } from '../measure.js';
import { cellsOf, HEADINGS, remarks } from './cells.js';
import { renderCharts } from './charts.js';
import type { Machine } from './machine.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1rem; margin: 1.8rem 0 .3rem } h2 small, th, p { color: #666; font-weight: normal } p { margin: .2rem 0 }
svg { display: block; max-width: 100%; height: auto; margin: 1.5rem auto }
table { border-collapse: collapse; width: 100%; table-layout: fixed; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem .5rem; border-bottom: 1px solid #e4e4e4 } .figures :is(th, td) { text-align: right }
.comparison th:nth-child(1) { width: 24% } .comparison th:is(:nth-child(2), :nth-child(3)) { width: 7% }
.comparison th:nth-child(4) { width: 13% } .comparison th:nth-child(5) { width: 22% }
tr > :nth-child(n + 2):nth-child(-n + 4) { text-align: right; white-space: nowrap } .missed td:nth-child(5) { color: #b00020 }`;

const text = (raw: string): string => raw.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
const wrap = (tag: string, cells: string[]): string =>
  cells.map((cell) => `<${tag}>${text(cell)}</${tag}>`).join('');

export function htmlRow(tag: 'th' | 'td', cells: string[], isMissed = false): string {
  return `<tr${isMissed ? ' class="missed"' : ''}>${wrap(tag, cells)}</tr>`;
}

/** `paragraphs` are text, and `parts` are HTML. */
export function htmlPage(paragraphs: string[], parts: string[]): string {
  return [
    '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
    `<title>cyclepool benchmark</title><style>${STYLE}</style><h1>cyclepool benchmark</h1>`,
    wrap('p', paragraphs),
    ...parts,
    '</html>\n',
  ].join('\n');
}

export function renderHtml(machine: Machine, results: Result[]): string {
  const tables = results.map(({ title, unit, rows }) => {
    const body = rows.map((row, i) => htmlRow('td', cellsOf(row, i), row.target?.met === false));
    return `<h2>${text(title)} <small>time per ${text(unit)}</small></h2>\n<table class="comparison">${htmlRow('th', HEADINGS)}${body.join('')}</table>`;
  });
  return htmlPage(remarks(machine, results), [...renderCharts(results), ...tables]);
}
