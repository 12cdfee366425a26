// What teams build in shared memory: collect, reduceArray, find and array.

import { type Master, type Pool, startMaster } from 'cyclepool';
import { checkedAfter } from '../checked-after.js';
import { startPiscina, taskFile } from '../pools.js';
import { seeded } from '../random.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';
import { assignPoints, DIMENSIONS, SUMS_A_CENTRE } from '../tasks/output-loops.js';
import type output from '../tasks/output-module.js';

type Numbers = Float64Array | Int32Array;
type Prepare = (master: Master<typeof output>, pool: Pool) => Trial | Promise<Trial>;

const [TWO, ONE, PLAIN] = ['cyclepool, 2 workers', 'cyclepool, 1 worker', 'A plain loop in a task'];
const SPEED_UP = { faster: 1.8 };
const NEAR_PLAIN = { atMost: 1.3, for: ONE };
const CENTRES = 16;
const COLUMNS = 8;
/** The CSV repeats a block of this many bytes, so that it is quick to make. */
const CSV_BLOCK = 2 ** 20;
const CHUNKS = 8;

function onMaster(name: string, workers: number, prepare: Prepare, target?: Contender['target']): Contender {
  return {
    name,
    target,
    async prepare() {
      const master = await startMaster<typeof output>({ modules: [taskFile('output-module')], workers });
      return { ...(await prepare(master, master.createPool())), close: () => master.quit() };
    },
  };
}

/** The length, and a hash that depends on the order. The numbers have at most two decimals. */
function digest(numbers: Numbers): number[] {
  let hash = 0;
  for (let i = 0; i < numbers.length; i++) hash = (Math.imul(hash, 31) + ((numbers[i] * 100 + 0.5) | 0)) | 0;
  return [numbers.length, hash];
}

function digestLease(lease: { value: Numbers[]; release(): void }): number[] {
  const result = digest(lease.value[0]);
  lease.release();
  return result;
}

/** Clears the array too, so that each run has to write it. */
const digestWritten =
  (array: Numbers) =>
  (length: number): number[] => {
    const result = digest(array.subarray(0, length));
    array.fill(0);
    return result;
  };

/** Fills `csv` with rows of whole numbers and prices, and returns the digest of what `Number` makes of them. */
function writeCsv(csv: Uint8Array): number[] {
  const random = seeded(1);
  const field = (_: unknown, column: number): number => (column % 2 === 0 ? random(1e6) : random(1e6) / 100);
  let text = '';
  while (text.length < CSV_BLOCK - 10 * COLUMNS) text += `${Array.from({ length: COLUMNS }, field).join()}\n`;
  // Zeros before the first number make up the size.
  const bytes = Buffer.from(text.padStart(CSV_BLOCK, '0'));
  const numbers = Float64Array.from(text.trimEnd().split(/[,\n]/), Number);
  const all = new Float64Array((numbers.length * csv.length) / CSV_BLOCK);
  for (let block = 0; block * CSV_BLOCK < csv.length; block++) {
    csv.set(bytes, block * CSV_BLOCK);
    all.set(numbers, block * numbers.length);
  }
  return digest(all);
}

function parsing(mebibytes: number): Comparison {
  const size = mebibytes * 2 ** 20;
  const collected: Prepare = (master, pool) => {
    const csv = pool.array(Uint8Array, size);
    return {
      units: 1,
      expected: writeCsv(csv),
      ...checkedAfter(() => master.borrowParallel('parse', csv), digestLease),
    };
  };
  const plain: Prepare = (master, pool) => {
    const csv = pool.array(Uint8Array, size);
    const expected = writeCsv(csv);
    const array = pool.array(Float64Array, expected[0]);
    return {
      units: 1,
      expected,
      ...checkedAfter(() => master.run('plainParse', { csv, array }), digestWritten(array)),
    };
  };
  const onPiscina = async (): Promise<Trial> => {
    const piscina = await startPiscina(2, 'csv-chunk');
    const csv = new Uint8Array(new SharedArrayBuffer(size));
    const work = async (): Promise<Float64Array> => {
      const parts: Float64Array[] = await Promise.all(
        Array.from({ length: CHUNKS }, (_, i) =>
          piscina.run({ csv, from: (size * i) / CHUNKS, to: (size * (i + 1)) / CHUNKS }),
        ),
      );
      const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
      let at = 0;
      for (const part of parts) {
        all.set(part, at);
        at += part.length;
      }
      return all;
    };
    return {
      units: 1,
      expected: writeCsv(csv),
      ...checkedAfter(work, digest),
      close: () => piscina.destroy(),
    };
  };
  return {
    title: `The numbers of ${mebibytes} MiB of CSV, by collect`,
    unit: 'file',
    contenders: [
      onMaster(TWO, 2, collected),
      onMaster(ONE, 1, collected, SPEED_UP),
      onMaster(PLAIN, 1, plain, NEAR_PLAIN),
      { name: 'Piscina, hand-made chunks', target: { faster: 1.2 }, prepare: onPiscina },
    ],
  };
}

/** The plain loop is the harder to match the more is kept, and the better its branch is predicted. */
function filtering(count: number, percent: number): Comparison {
  const inputIn = (pool: Pool) => {
    const random = seeded(2);
    const values = pool.array(Int32Array, count);
    for (let i = 0; i < count; i++) values[i] = random(1e6);
    const limit = percent * 1e4;
    return { input: { values, limit }, expected: digest(values.filter((value) => value < limit)) };
  };
  const collected: Prepare = (master, pool) => {
    const { input, expected } = inputIn(pool);
    return {
      units: count,
      expected,
      ...checkedAfter(() => master.borrowParallel('filter', input), digestLease),
    };
  };
  const plain: Prepare = (master, pool) => {
    const { input, expected } = inputIn(pool);
    const array = pool.array(Int32Array, expected[0]);
    return {
      units: count,
      expected,
      ...checkedAfter(() => master.run('plainFilter', { ...input, array }), digestWritten(array)),
    };
  };
  const afterOtherTypes: Prepare = async (master, pool) => {
    await master.run('collectOtherTypes');
    return collected(master, pool);
  };
  return {
    title: `A filter that keeps ${percent}% of random numbers, by collect`,
    unit: 'number',
    contenders: [
      onMaster(ONE, 1, collected),
      onMaster(PLAIN, 1, plain, NEAR_PLAIN),
      onMaster('cyclepool, after six other types of array', 1, afterOtherTypes),
    ],
  };
}

function kMeans(count: number): Comparison {
  const prepare: Prepare = (master, pool) => {
    const random = seeded(3);
    // Whole coordinates, whose sums are the same in any order.
    const points = pool.array(Float64Array, count * DIMENSIONS);
    for (let i = 0; i < points.length; i++) points[i] = random(1000);
    const centres = pool.from(points.subarray(0, CENTRES * DIMENSIONS));
    const sums = new Float64Array(CENTRES * SUMS_A_CENTRE);
    assignPoints(points, centres, 0, count, sums);
    const run = async () => (await master.parallel('kMeansStep', { points, centres }))[0];
    return { units: 1, expected: sums, run };
  };
  return {
    title: `A step of k-means with ${count.toLocaleString('en')} points and ${CENTRES} centres, by reduceArray`,
    unit: 'step',
    contenders: [onMaster(TWO, 2, prepare), onMaster(ONE, 1, prepare, SPEED_UP)],
  };
}

function finding(count: number): Comparison {
  const none = 'No match';
  const findOf =
    (wanted: number): Prepare =>
    (master, pool) => {
      const values = pool.array(Int32Array, count);
      for (let i = 0; i < count; i++) values[i] = i;
      return { units: 1, expected: [wanted, wanted], run: () => master.parallel('find', { values, wanted }) };
    };
  const matchAt = (percent: number, atMost: number): Contender =>
    onMaster(`A match at ${percent}%`, 2, findOf((count * percent) / 100), { atMost, against: none });
  return {
    title: `find in ${count.toLocaleString('en')} numbers, 2 workers`,
    unit: 'search',
    contenders: [onMaster(none, 2, findOf(-1)), matchAt(1, 0.05), matchAt(49, 0.6)],
  };
}

function arrays(steps: number): Comparison {
  const input = { length: 2 ** 20, steps };
  const trial = { units: steps, expected: steps };
  return {
    title: 'An array of 8 MiB, made and freed',
    unit: 'array',
    contenders: [
      onMaster('team.array, 2 workers', 2, (master) => ({
        ...trial,
        run: async () => (await master.parallel('teamArrays', input))[0],
      })),
      onMaster('pool.array', 1, (master) => ({ ...trial, run: () => master.run('poolArrays', input) }), {
        atMost: 1.2,
      }),
    ],
  };
}

export default ({ quick }: Settings): Comparison[] =>
  [
    parsing(quick ? 1 : 64),
    ...[50, 99].map((percent) => filtering(quick ? 1e5 : 1e6, percent)),
    kMeans(quick ? 1e4 : 1e6),
    finding(quick ? 1e5 : 2e7),
    arrays(quick ? 2 : 20),
  ].map((comparison) => ({ ...comparison, isInOneProcess: true }));
