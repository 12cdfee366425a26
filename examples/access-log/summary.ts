import { isUtf8 } from 'node:buffer';
import type { TableViews } from './table.js';

export interface Summary {
  requests: number;
  malformed: number;
  bytes: number;
  status: Record<string, number>;
  top: { path: string; requests: number; bytes: number }[];
}

/** Plain data. Only the top paths ever become strings. */
export function summarise({ paths, totals, statuses }: TableViews, malformed: number, top: number): Summary {
  const pathOf = (id: number): Uint8Array => paths.bytes.subarray(paths.offsets[id], paths.offsets[id + 1]);
  const byRank = (a: number, b: number): number =>
    totals[b * 2] - totals[a * 2] || Buffer.compare(pathOf(a), pathOf(b));
  const summary: Summary = { requests: 0, malformed, bytes: 0, status: {}, top: [] };

  // Candidates are sorted and cut now and then, so most paths cost one comparison with the last of them.
  let best: number[] = [];
  let last: number | undefined;
  for (let id = 0; id * 2 < totals.length; id++) {
    summary.requests += totals[id * 2];
    summary.bytes += totals[id * 2 + 1];
    if (top > 0 && (last === undefined || byRank(id, last) < 0) && best.push(id) > top * 2) {
      best = best.sort(byRank).slice(0, top);
      last = best.at(-1);
    }
  }
  for (const id of best.sort(byRank).slice(0, top)) {
    summary.top.push({
      path: toText(Buffer.from(pathOf(id))),
      requests: totals[id * 2],
      bytes: totals[id * 2 + 1],
    });
  }
  for (const [status, requests] of statuses.entries()) {
    if (requests > 0) summary.status[String(status).padStart(3, '0')] = requests;
  }
  return summary;
}

/** A path that is not UTF-8 is spelt as nginx would log it, and no code page is guessed. */
function toText(path: Buffer): string {
  if (isUtf8(path)) return path.toString();
  return path
    .toString('latin1')
    .replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
