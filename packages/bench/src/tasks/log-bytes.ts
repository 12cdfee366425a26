// The access-log job with the example's reader and parser, but on Piscina, in private memory, with transfer.

import { closeSync, openSync } from 'node:fs';
import { countLines } from '@cyclepool/examples/access-log/parse.js';
import { readLines } from '@cyclepool/examples/access-log/read.js';
import type { Slice } from '@cyclepool/examples/access-log/slices.js';
import { Piscina } from 'piscina';
import { PrivateTable } from './private-table.js';

const buffer = Buffer.alloc(256 * 1024);

export default async function count(slices: Slice[]): Promise<unknown> {
  const table = new PrivateTable();
  const tally = { requests: 0, malformed: 0 };
  for (const slice of slices) {
    const fd = openSync(slice.path, 'r');
    await readLines(
      fd,
      slice,
      buffer,
      (end) => countLines(buffer, end, table, tally),
      () => {},
    );
    closeSync(fd);
  }
  const views = table.views();
  const buffers = [views.paths.bytes, views.paths.offsets, views.totals].map((view) => view.buffer);
  return Piscina.move({ [Piscina.transferableSymbol]: buffers, [Piscina.valueSymbol]: views } as never);
}
