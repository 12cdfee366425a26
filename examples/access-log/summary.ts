import { isUtf8 } from 'node:buffer';

/** A key must be text, and a path may be any bytes. So a key is its path read as Latin-1, which also sorts by bytes. */
export const PATHS = { key: 'string', columns: { requests: Float64Array, bytes: Float64Array } } as const;

/** What a summary needs of a `Table` of that shape. */
export interface Paths {
  size: number;
  key(row: number): string;
  columns: Record<'requests' | 'bytes', { get(row: number): number }>;
}

export interface Summary {
  requests: number;
  malformed: number;
  bytes: number;
  status: Record<string, number>;
  top: { path: string; requests: number; bytes: number }[];
}

/** Plain data. Only the paths that come near the top ever become strings. */
export function summarise(paths: Paths, statuses: Float64Array, malformed: number, top: number): Summary {
  const { requests, bytes } = paths.columns;
  const summary: Summary = { requests: 0, malformed, bytes: 0, status: {}, top: [] };

  // Candidates are sorted and cut now and then, so most paths cost one comparison with the last of them.
  const best = summary.top;
  const cut = (): unknown =>
    best.sort((a, b) => b.requests - a.requests || (a.path < b.path ? -1 : 1)).splice(top);
  for (let row = 0; row < paths.size; row++) {
    summary.requests += requests.get(row);
    summary.bytes += bytes.get(row);
    const lead = top === 0 ? -1 : requests.get(row) - (best[top - 1]?.requests ?? 0);
    if (lead < 0 || (lead === 0 && paths.key(row) > best[top - 1].path)) continue;
    if (best.push({ path: paths.key(row), requests: requests.get(row), bytes: bytes.get(row) }) % top === 0)
      cut();
  }
  cut();
  for (const row of best) row.path = toText(row.path);
  for (const [status, requests] of statuses.entries()) {
    if (requests > 0) summary.status[String(status).padStart(3, '0')] = requests;
  }
  return summary;
}

/** A path that is not UTF-8 is spelt as nginx would log it, and no code page is guessed. */
function toText(key: string): string {
  const path = Buffer.from(key, 'latin1');
  if (isUtf8(path)) return path.toString();
  return key.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
