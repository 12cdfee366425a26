// A group-by across workers, from CSV to one merged table.

import { closeSync, openSync, readFileSync, readSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startMaster, Table } from 'cyclepool';
import { checkedAfter } from '../checked-after.js';
import { DAYS, digest, digestTable, expectedOf, hashOf, inEnglish, makeRows, textsOf } from '../grouping.js';
import { peakRss } from '../peak-rss.js';
import { startPiscina, taskFile } from '../pools.js';
import type { Comparison, Settings, Trial } from '../suite.js';
import { shareOf } from '../tasks/flights.js';
import type { Groups } from '../tasks/flights-map.js';
import type flights from '../tasks/flights-module.js';
import { COLUMNS } from '../tasks/flights-module.js';

const WORKERS = 2;
const RSS = 'peak RSS in MiB, less the input';
const PISCINA = 'Piscina and Map';

function writeFlights(file: string, rows: number, groups: number): void {
  const input = makeRows(rows, groups);
  const texts = textsOf(groups);
  writeFileSync(file, '');
  for (let from = 0; from < rows; from += 1e5) {
    const lines = Array.from(
      input.ids.subarray(from, from + 1e5),
      (id, i) => `${texts[id]},${input.values[from + i]},${100 + (Math.floor(id / DAYS) % 2500)}\n`,
    );
    writeFileSync(file, lines.join(''), { flag: 'a' });
  }
  writeFileSync(`${file}.json`, JSON.stringify(expectedOf(input, groups, (id) => hashOf(texts[id]))));
}

function mergeGroups(parts: Groups[]): { rows: Map<string, number>; counts: number[]; sums: number[] } {
  const rows = new Map<string, number>();
  const [counts, sums]: number[][] = [[], []];
  for (const part of parts) {
    for (let i = 0; i < part.keys.length; i++) {
      const row = part === parts[0] ? undefined : rows.get(part.keys[i]);
      if (row === undefined) {
        rows.set(part.keys[i], counts.length);
        counts.push(part.counts[i]);
        sums.push(part.sums[i]);
      } else {
        counts[row] += part.counts[i];
        sums[row] += part.sums[i];
      }
    }
  }
  return { rows, counts, sums };
}

/** From the CSV in shared memory to one table in the master, on workers that are already running. */
function onWorkers({ folder }: Settings, rows: number, groups: number): Comparison {
  const file = join(folder, 'flights.csv');
  const load = (csv: Uint8Array): Pick<Trial, 'units' | 'expected' | 'notes'> => {
    const fd = openSync(file, 'r');
    readSync(fd, csv);
    closeSync(fd);
    return {
      units: 1,
      expected: JSON.parse(readFileSync(`${file}.json`, 'utf8')),
      notes: () => ({ [RSS]: (peakRss() - csv.length) / 2 ** 20 }),
    };
  };
  const onCyclepool = async (): Promise<Trial> => {
    const master = await startMaster<typeof flights>({
      modules: [taskFile('flights-module')],
      workers: WORKERS,
    });
    const csv = master.createPool().array(Uint8Array, statSync(file).size);
    const pool = master.createPool();
    const work = async (): Promise<Table<'string', typeof COLUMNS>> => {
      const lease = await master.borrowParallel('group', csv);
      const all = new Table(pool, { key: 'string', columns: COLUMNS });
      for (const part of lease.value) all.merge(part);
      lease.release();
      return all;
    };
    const read = (all: Table<'string', typeof COLUMNS>): number[] => {
      const result = digestTable(all);
      pool.reset();
      return result;
    };
    return { ...load(csv), ...checkedAfter(work, read), close: () => master.quit() };
  };
  const onPiscina = async (): Promise<Trial> => {
    const piscina = await startPiscina(WORKERS, 'flights-map');
    const csv = new Uint8Array(new SharedArrayBuffer(statSync(file).size));
    const work = async () =>
      mergeGroups(
        await Promise.all(
          Array.from({ length: WORKERS }, (_, rank) => piscina.run(shareOf(csv, rank, WORKERS))),
        ),
      );
    const read = (all: ReturnType<typeof mergeGroups>): number[] => {
      const keys = all.rows.keys();
      return digest(() => hashOf(keys.next().value as string), all.counts, all.sums);
    };
    return { ...load(csv), ...checkedAfter(work, read), close: () => piscina.destroy() };
  };
  return {
    title: `${inEnglish(rows)} rows of CSV into ${inEnglish(groups)} groups, ${WORKERS} workers`,
    unit: 'job',
    rounds: 1,
    makeInputs: () => writeFlights(file, rows, groups),
    contenders: [
      { name: 'cyclepool', target: { atMost: 0.5, note: RSS, against: PISCINA }, prepare: onCyclepool },
      { name: PISCINA, target: { faster: 4 }, prepare: onPiscina },
    ],
  };
}

export default (settings: Settings): Comparison[] => [
  settings.quick ? onWorkers(settings, 6e4, 1e4) : onWorkers(settings, 6e6, 1e6),
];
