// The access-log job as one would write it for Piscina: indexOf, slice and a Map.

import { closeSync, openSync, readSync } from 'node:fs';
import type { Slice } from '@cyclepool/examples/access-log/slices.js';

export interface StringTable {
  paths: Map<string, { requests: number; bytes: number }>;
  statuses: Map<string, number>;
}

function countLine(text: string, start: number, end: number, { paths, statuses }: StringTable): void {
  const open = text.indexOf('"', start);
  const close = text.indexOf('"', open + 1);
  if (open < 0 || close < 0 || close > end) return;
  const from = text.indexOf(' ', open) + 1;
  const target = text.slice(from, text.indexOf(' ', from));
  const query = target.indexOf('?');
  const path = query < 0 ? target : target.slice(0, query);
  const status = text.slice(close + 2, close + 5);
  const bytes = Number(text.slice(close + 6, Math.min(text.indexOf(' ', close + 6), end))) || 0;

  statuses.set(status, (statuses.get(status) ?? 0) + 1);
  const row = paths.get(path);
  if (row === undefined) {
    paths.set(path, { requests: 1, bytes });
  } else {
    row.requests++;
    row.bytes += bytes;
  }
}

export default function count(slices: Slice[]): StringTable {
  const table: StringTable = { paths: new Map(), statuses: new Map() };
  const buffer = Buffer.allocUnsafe(64 * 1024);
  for (const { path, start, end } of slices) {
    const fd = openSync(path, 'r');
    for (let at = start; at < end; ) {
      const text = buffer.toString(
        'latin1',
        0,
        readSync(fd, buffer, 0, Math.min(buffer.length, end - at), at),
      );
      let line = 0;
      for (let stop = text.indexOf('\n'); stop >= 0; line = stop + 1, stop = text.indexOf('\n', line))
        countLine(text, line, stop, table);
      at += line;
    }
    closeSync(fd);
  }
  return table;
}
