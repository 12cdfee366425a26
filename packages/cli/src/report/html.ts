// The page of a benchmark. It needs no script and no network.

/** In a narrow window each row of a table, and so its head too, folds into lines of three cells beside the first. */
const STYLE = `
:root { color-scheme: light dark }
body { font: 15px/1.45 system-ui, sans-serif; color: light-dark(#222, #e6e9ec); background: light-dark(#fff, #15191d);
  max-width: 64rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem } h2 { font-size: 1rem; margin: 1.8rem 0 .3rem } .remark { margin: .2rem 0 }
h2 small, th, .remark { color: light-dark(#505860, #b4bdc4); font-weight: normal }
.chart { display: block; max-width: 100%; margin: 1.5rem auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; margin-bottom: 1.5rem; overflow-wrap: normal }
tr { border-bottom: 1px solid light-dark(#e4e4e4, #3a434b) } th, td { text-align: right; padding: .2rem .5rem }
.comparison { table-layout: fixed } .comparison th:nth-child(1) { width: 24% } .comparison th:nth-child(4) { width: 13% }
.comparison th:is(:nth-child(2), :nth-child(3)) { width: 9% }
.comparison tr > :is(:first-child, :nth-child(n + 5)) { text-align: left } .missed td:last-child { color: light-dark(#b00020, #ff9aa0) }
@media (max-width: 640px) {
  tr { display: grid; grid-template-columns: 5em 4fr 3fr 3.5fr; padding: .25rem 0; font-size: 13px } th, td { padding: 0 0 0 .3rem }
  tr > :first-child { grid-row: span 4; padding: 0; text-align: left; font-weight: 600 }
  .comparison tr { grid-template-columns: 3fr 3fr 4fr } .comparison tr > th:nth-child(n) { width: auto }
  .comparison tr > :is(:first-child, :nth-child(n + 5)) { grid-area: auto / 1 / auto / -1; padding: 0 }
}`;

export const escapeHtml = (raw: string): string =>
  raw.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);

export function htmlRow(tag: 'th' | 'td', cells: string[], isMissed = false): string {
  const content = cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join('');
  return `<tr${isMissed ? ' class="missed"' : ''}>${content}</tr>`;
}

/** `parts` are HTML, and `remarks` are text. */
export function htmlPage(parts: string[], remarks: string[]): string {
  return [
    '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
    `<title>cyclepool benchmark</title><style>${STYLE}</style><main><h1>cyclepool benchmark</h1>`,
    ...parts,
    ...remarks.map((remark) => `<p class="remark">${escapeHtml(remark)}</p>`),
    '</main></html>\n',
  ].join('\n');
}
