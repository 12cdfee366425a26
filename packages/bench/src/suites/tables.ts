// Grouping, with a count and a sum for each key. Each run starts from an empty table, which is not told its size.

import { closeSync, openSync, readFileSync, readSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Heap, Interner, type Pool, PoolArray, startMaster, Table } from 'cyclepool';
import { checkedAfter } from '../checked-after.js';
import { peakRss } from '../peak-rss.js';
import { startPiscina, taskFile } from '../pools.js';
import { seeded } from '../random.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';
import { KEY_LENGTH, shareOf } from '../tasks/flights.js';
import type { Groups } from '../tasks/flights-map.js';
import type flights from '../tasks/flights-module.js';
import { COLUMNS } from '../tasks/flights-module.js';

interface Totals {
  count: number;
  sum: number;
}

type Numbers = ArrayLike<number>;
/** Does the work that is timed, and returns how to get its digest. */
type Grouping = (pool: Pool) => () => number[];

const HEAP_SIZE = 2 ** 29;
const WORKERS = 2;
const RSS = 'peak RSS in MiB, less the input';
const PISCINA = 'Piscina and Map';
const DAYS = 250;
const AIRPORTS = 200;

const inEnglish = (count: number): string => count.toLocaleString('en');

/** Each group once, and then random ones, all shuffled. Its values are whole, so their sums are the same in any order. */
function makeRows(rows: number, groups: number): { ids: Int32Array; values: Int32Array } {
  const random = seeded(1);
  const [ids, values] = [new Int32Array(rows), new Int32Array(rows)];
  for (let i = 0; i < rows; i++) {
    const other = random(i + 1);
    ids[i] = ids[other];
    ids[other] = i < groups ? i : random(groups);
    values[i] = random(200) - 30;
  }
  return { ids, values };
}

/** Spread out, but small enough that V8 needs no object for it. */
const numberOf = (id: number): number => id * 1009;

/** A day and a route. */
function textsOf(groups: number): string[] {
  const days = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2001, 0, 1 + day)).toJSON().slice(0, 10),
  );
  const codes = Array.from({ length: AIRPORTS }, (_, i) =>
    String.fromCharCode(65 + (i % 26), 65 + Math.floor(i / 26), 65 + ((i * 7) % 26)),
  );
  return Array.from({ length: groups }, (_, id) => {
    const route = Math.floor(id / DAYS);
    const origin = route % AIRPORTS;
    return [
      days[id % DAYS],
      codes[origin],
      codes[(origin + 1 + Math.floor(route / AIRPORTS)) % AIRPORTS],
    ].join();
  });
}

function hashOf(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash;
}

/** The number of groups, and a hash of each key with its totals, which does not depend on their order. */
function digest(keyAt: (row: number) => number, counts: Numbers, sums: Numbers): number[] {
  let hash = 0;
  for (let row = 0; row < counts.length; row++) {
    const mixed = Math.imul(keyAt(row) ^ Math.imul(counts[row] + sums[row] * 4099, 0x85eb_ca6b), 0xc2b2_ae35);
    hash = (hash + (mixed ^ (mixed >>> 15))) | 0;
  }
  return [counts.length, hash];
}

function digestMap<Key>(map: Map<Key, Totals>, toNumber: (key: Key) => number): number[] {
  const [keys, totals] = [[...map.keys()], [...map.values()]];
  return digest(
    (row) => toNumber(keys[row]),
    totals.map(({ count }) => count),
    totals.map(({ sum }) => sum),
  );
}

/** Without any hash table. */
function expectedOf(
  { ids, values }: ReturnType<typeof makeRows>,
  groups: number,
  keyOf: (id: number) => number,
): number[] {
  const [counts, sums] = [new Uint32Array(groups), new Float64Array(groups)];
  for (let i = 0; i < ids.length; i++) {
    counts[ids[i]]++;
    sums[ids[i]] += values[i];
  }
  return digest(keyOf, counts, sums);
}

/** `prepare` gives a grouping for each of the contenders, which then share their input. */
function inOneThread(
  title: string,
  units: number,
  contenders: Omit<Contender, 'prepare'>[],
  prepare: () => { expected: number[]; groupings: Grouping[] },
): Comparison {
  let prepared: ReturnType<typeof prepare> | undefined;
  const trialOf = (index: number): Trial => {
    prepared ??= prepare();
    const { expected, groupings } = prepared;
    const pool = new Heap({ size: HEAP_SIZE }).createPool();
    const read = (digestOf: () => number[]): number[] => {
      const result = digestOf();
      pool.reset();
      return result;
    };
    return { units, expected, ...checkedAfter(async () => groupings[index](pool), read) };
  };
  return {
    title,
    unit: 'row',
    isInOneProcess: true,
    rounds: units > 1e6 ? 1 : undefined,
    contenders: contenders.map((contender, i) => ({ ...contender, prepare: () => trialOf(i) })),
  };
}

function groupInMap<Key>(keys: ArrayLike<Key>, values: Int32Array): Map<Key, Totals> {
  const map = new Map<Key, Totals>();
  for (let i = 0; i < keys.length; i++) {
    const totals = map.get(keys[i]);
    if (totals === undefined) map.set(keys[i], { count: 1, sum: values[i] });
    else {
      totals.count++;
      totals.sum += values[i];
    }
  }
  return map;
}

function groupInTable(
  table: Table<'number' | 'string', typeof COLUMNS>,
  keys: ArrayLike<number | string>,
  values: Int32Array,
): void {
  const { count, sum } = table.columns;
  for (let i = 0; i < keys.length; i++) {
    const row = table.add(keys[i] as never);
    count.add(row, 1);
    sum.add(row, values[i]);
  }
}

function digestTable(table: Table<'number' | 'string', typeof COLUMNS>): number[] {
  const keyAt = (row: number): number => {
    const key = table.key(row);
    return typeof key === 'string' ? hashOf(key) : key;
  };
  return digest(keyAt, table.columns.count.view(), table.columns.sum.view());
}

/** Keys that the program has as JavaScript values already. The Map is asked with the very strings that it holds. */
function byValue(
  key: 'number' | 'string',
  rows: number,
  groups: number,
  target?: Contender['target'],
): Comparison {
  const contenders = [{ name: 'Table' }, { name: 'Map of objects', target }];
  return inOneThread(`A ${key} as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const texts = key === 'string' ? textsOf(groups) : undefined;
    const keys = texts === undefined ? ids.map(numberOf) : Array.from(ids, (id) => texts[id]);
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key, columns: COLUMNS });
      groupInTable(table, keys, values);
      return () => digestTable(table);
    };
    const inMap: Grouping = () => {
      const map = groupInMap<number | string>(keys, values);
      return () => digestMap(map, (each) => (typeof each === 'string' ? hashOf(each) : each));
    };
    const expected = expectedOf(input, groups, texts === undefined ? numberOf : (id) => hashOf(texts[id]));
    return { expected, groupings: [inTable, inMap] };
  });
}

function byTwoNumbers(rows: number, groups: number): Comparison {
  const contenders = [
    { name: 'Table' },
    { name: 'Map, both packed into one number', target: { faster: 1.2 } },
  ];
  const pack = (route: number, day: number): number => route * 512 + day;
  return inOneThread(`Two numbers as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const [routes, days] = [ids.map((id) => id / DAYS), ids.map((id) => id % DAYS)];
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key: ['number', 'number'], columns: COLUMNS });
      const { count, sum } = table.columns;
      for (let i = 0; i < rows; i++) {
        const row = table.add(routes[i], days[i]);
        count.add(row, 1);
        sum.add(row, values[i]);
      }
      return () => digest((row) => pack(...table.key(row)), count.view(), sum.view());
    };
    const inMap: Grouping = () => {
      const map = new Map<number, Totals>();
      for (let i = 0; i < rows; i++) {
        const key = pack(routes[i], days[i]);
        const totals = map.get(key);
        if (totals === undefined) map.set(key, { count: 1, sum: values[i] });
        else {
          totals.count++;
          totals.sum += values[i];
        }
      }
      return () => digestMap(map, Number);
    };
    const expected = expectedOf(input, groups, (id) => pack(Math.floor(id / DAYS), id % DAYS));
    return { expected, groupings: [inTable, inMap] };
  });
}

function byBytes(rows: number, groups: number): Comparison {
  const contenders = [{ name: 'Table' }, { name: 'Interner and PoolArray', target: { faster: 1 } }];
  return inOneThread(`Bytes as the key, ${inEnglish(groups)} groups`, rows, contenders, () => {
    const input = makeRows(rows, groups);
    const { ids, values } = input;
    const texts = textsOf(groups);
    const bytes = Buffer.from(Array.from(ids, (id) => texts[id]).join(''));
    const inTable: Grouping = (pool) => {
      const table = new Table(pool, { key: 'string', columns: COLUMNS });
      const { count, sum } = table.columns;
      for (let i = 0; i < rows; i++) {
        const row = table.add(bytes, i * KEY_LENGTH, (i + 1) * KEY_LENGTH);
        count.add(row, 1);
        sum.add(row, values[i]);
      }
      return () => digestTable(table);
    };
    const byHand: Grouping = (pool) => {
      const interner = new Interner(pool);
      const [counts, sums] = [new PoolArray(pool, Uint32Array), new PoolArray(pool, Float64Array)];
      for (let i = 0; i < rows; i++) {
        const id = interner.intern(bytes, i * KEY_LENGTH, (i + 1) * KEY_LENGTH);
        if (id === counts.length) {
          counts.push(1);
          sums.push(values[i]);
        } else {
          counts.set(id, counts.get(id) + 1);
          sums.set(id, sums.get(id) + values[i]);
        }
      }
      return () => {
        const all = Buffer.from(interner.keys().bytes).toString();
        const keyAt = (id: number): number => hashOf(all.slice(id * KEY_LENGTH, (id + 1) * KEY_LENGTH));
        return digest(keyAt, counts.view(), sums.view());
      };
    };
    return { expected: expectedOf(input, groups, (id) => hashOf(texts[id])), groupings: [inTable, byHand] };
  });
}

function readingKeys(groups: number): Comparison {
  const contenders = [
    { name: 'table.key(row)' },
    { name: 'Buffer.from(interner.key(id)).toString()', target: { faster: 2 } },
  ];
  return inOneThread(`A key of ${KEY_LENGTH} bytes, as a string`, groups, contenders, () => {
    const texts = textsOf(groups);
    const pool = new Heap({ size: HEAP_SIZE }).createPool();
    const [table, interner] = [new Table(pool, { key: 'string' }), new Interner(pool)];
    for (const text of texts) {
      table.add(text);
      interner.intern(Buffer.from(text));
    }
    const reading =
      (keyAt: (row: number) => string): Grouping =>
      () => {
        const keys = texts.map((_, row) => keyAt(row));
        return () => [hashOf(keys.join())];
      };
    return {
      expected: [hashOf(texts.join())],
      groupings: [
        reading((row) => table.key(row)),
        reading((id) => Buffer.from(interner.key(id)).toString()),
      ],
    };
  });
}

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
      const [first, ...others] = lease.value;
      const all = pool.from(first);
      for (const other of others) all.merge(other);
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

export default (settings: Settings): Comparison[] => {
  const few: [number, number] = [settings.quick ? 1e4 : 1e6, 3000];
  const many: [number, number] = settings.quick ? [3e4, 1e4] : [3e6, 1e6];
  return [
    ...[few, many].map((size) => byValue('number', ...size, { faster: 1.5 })),
    ...[few, many].map((size) => byTwoNumbers(...size)),
    ...[few, many].map((size) => byBytes(...size)),
    byValue('string', ...few),
    readingKeys(1e4),
    onWorkers(settings, 2 * many[0], many[1]),
  ];
};
