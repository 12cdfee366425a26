import { readFileSync } from 'node:fs';
import { embed } from './embed.js';
import type { Trace } from './model.js';

/** One file, which may load nothing else. The script builds all that is shown, from the data. */
export function renderPage(trace: Trace): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>cyclepool trace</title>
<body><noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="trace">${embed(trace)}</script>
<script type="module">${readFileSync(new URL('./page.js', import.meta.url), 'utf8')}</script>
</body></html>
`;
}
