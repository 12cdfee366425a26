// The page of a benchmark. It needs no script and no network.

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1rem; margin: 1.8rem 0 .3rem } h2 small, th, .remark { color: #666; font-weight: normal } .remark { margin: .2rem 0 }
svg { display: block; max-width: 100%; height: auto; margin: 1.5rem auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; margin-bottom: 1.5rem }
th, td { text-align: right; padding: .2rem .5rem; border-bottom: 1px solid #e4e4e4 }
.comparison { table-layout: fixed } .comparison th:nth-child(1) { width: 24% } .comparison th:nth-child(4) { width: 13% }
.comparison th:is(:nth-child(2), :nth-child(3)) { width: 8% }
.comparison tr > :is(:first-child, :nth-child(n + 5)) { text-align: left } .missed td:last-child { color: #b00020 }`;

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
    `<title>cyclepool benchmark</title><style>${STYLE}</style><h1>cyclepool benchmark</h1>`,
    ...parts,
    ...remarks.map((remark) => `<p class="remark">${escapeHtml(remark)}</p>`),
    '</html>\n',
  ].join('\n');
}
