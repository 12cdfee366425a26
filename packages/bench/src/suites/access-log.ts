// The main example's job, from the file (in the page cache) to the top ten, on workers that are already running.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type accessLog from '@cyclepool/examples/access-log/module.js';
import { writeSample } from '@cyclepool/examples/access-log/sample.js';
import { type Slice, sliceFile } from '@cyclepool/examples/access-log/slices.js';
import { type Summary, summarise } from '@cyclepool/examples/access-log/summary.js';
import { peakRss } from '../peak-rss.js';
import { startPiscina } from '../pools.js';
import type { Comparison, Settings, Trial } from '../suite.js';
import countStrings, { type StringTable } from '../tasks/log-strings.js';
import { PrivateTable, type TableViews } from '../tasks/private-table.js';

const WORKERS = 2;
const TOP = 10;

function mergeStrings([{ paths, statuses }, ...others]: StringTable[]): Summary {
  for (const other of others) {
    for (const [status, requests] of other.statuses)
      statuses.set(status, (statuses.get(status) ?? 0) + requests);
    for (const [path, row] of other.paths) {
      const known = paths.get(path);
      if (known === undefined) paths.set(path, row);
      else paths.set(path, { requests: known.requests + row.requests, bytes: known.bytes + row.bytes });
    }
  }
  const summary: Summary = {
    requests: 0,
    malformed: 0,
    bytes: 0,
    status: Object.fromEntries(statuses),
    top: [],
  };
  for (const [path, { requests, bytes }] of paths) {
    summary.requests += requests;
    summary.bytes += bytes;
    if (summary.top.length === TOP && requests < summary.top[TOP - 1].requests) continue;
    summary.top.push({ path, requests, bytes });
    summary.top = summary.top
      .sort((a, b) => b.requests - a.requests || (a.path < b.path ? -1 : 1))
      .slice(0, TOP);
  }
  return summary;
}

function mergeViews(parts: TableViews[]): Summary {
  const table = new PrivateTable();
  for (const { paths, totals, statuses } of parts) {
    for (let id = 0; id * 2 < totals.length; id++)
      table.add(paths.bytes, paths.offsets[id], paths.offsets[id + 1], totals[id * 2], totals[id * 2 + 1]);
    for (let status = 0; status < statuses.length; status++) table.statuses[status] += statuses[status];
  }
  return summarise(table.paths(), table.statuses, 0, TOP);
}

function comparison({ folder }: Settings, lines: number, distinct: number, faster: number): Comparison {
  const log = join(folder, `${distinct}.log`);
  const trial = (run: (slices: Slice[]) => Promise<Summary>, close: () => unknown): Trial => ({
    units: 1,
    expected: JSON.parse(readFileSync(`${log}.json`, 'utf8')),
    run: () => run(sliceFile(log, WORKERS)),
    notes: () => ({ 'peak RSS in MiB': peakRss() / 2 ** 20 }),
    close,
  });
  const onPiscina = (tasks: string, merge: (parts: never[]) => Summary) => async (): Promise<Trial> => {
    const piscina = await startPiscina(WORKERS, tasks);
    const run = async (slices: Slice[]): Promise<Summary> => {
      const shares = Array.from({ length: WORKERS }, (_, worker) =>
        slices.filter((_, i) => i % WORKERS === worker),
      );
      return merge(await Promise.all(shares.map((share) => piscina.run(share) as Promise<never>)));
    };
    return trial(run, () => piscina.destroy());
  };

  return {
    title: `Access log of ${lines.toLocaleString('en-US')} lines and ${distinct.toLocaleString('en-US')} paths, ${WORKERS} workers`,
    unit: 'job',
    makeInputs() {
      writeSample(log, lines, distinct);
      writeFileSync(`${log}.json`, JSON.stringify(mergeStrings([countStrings(sliceFile(log, 1))])));
    },
    contenders: [
      {
        name: 'cyclepool',
        async prepare() {
          const { startMaster } = await import('cyclepool');
          const { count } = await import('@cyclepool/examples/access-log/job.js');
          const master = await startMaster<typeof accessLog>({
            modules: [import.meta.resolve('@cyclepool/examples/access-log/module.js')],
            workers: WORKERS,
          });
          return trial(
            (slices) => count(master, slices, { workers: WORKERS, top: TOP }),
            () => master.quit(),
          );
        },
      },
      {
        name: 'Piscina, strings and Map',
        target: { faster },
        prepare: onPiscina('log-strings', mergeStrings),
      },
      { name: 'Piscina, private typed arrays', prepare: onPiscina('log-bytes', mergeViews) },
    ],
  };
}

export default (settings: Settings): Comparison[] =>
  settings.quick
    ? [comparison(settings, 50_000, 1500, 2), comparison(settings, 50_000, 20_000, 4)]
    : [comparison(settings, 1_000_000, 1500, 2), comparison(settings, 1_000_000, 200_000, 4)];
