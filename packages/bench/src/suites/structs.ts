// Structs against offsets written by hand, plain objects and other libraries, with six or more other types in use.

import { defineStruct, Heap, type Pool, startMaster } from 'cyclepool';
import { startPiscina, taskFile } from '../pools.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';
import type trees from '../tasks/tree-module.js';
import {
  sumByOffsets,
  sumOfTree,
  type Tree,
  treeByOffsets,
  treeBySetters,
  treeByValues,
  useOtherStructs,
} from '../tasks/trees.js';
import { plainTree } from '../tasks/work.js';

const RECORDS = 100_000;
const OFFSETS = 'offsets by hand';
const OBJECTS = 'plain objects';
const FOR_EACH = 'plain objects, by forEach';
const SCAN = 'structs, by scan';
const Row = defineStruct('Row', { x: 'f64', n: 'i32', label: 'string' });
const ROWS = Array.from({ length: RECORDS }, (_, i) => ({ x: i + 0.5, n: i % 7, label: `row ${i}` }));

function usedPool(): Pool {
  const pool = new Heap().createPool();
  useOtherStructs(pool);
  return pool;
}

function filledRows(): ReturnType<typeof Row.array> {
  const rows = Row.array(usedPool(), RECORDS);
  for (const [i, values] of ROWS.entries()) Object.assign(rows.at(i), values);
  return rows;
}

/** A real program scans with more than one body. */
function scanOtherStructs(pool: Pool): void {
  for (const name of 'ABCDEF') {
    const Other = defineStruct(name, { x: 'f64', n: 'i32' });
    const rows = Other.array(pool, 2000);
    Other.scan(rows, (row, i) => {
      row.n = i;
    });
    Other.scan(rows, (row) => {
      row.x += row.n;
    });
  }
}

/** The other libraries' records are made beforehand, which is their quickest way. `sum` sees only its own type. */
function amongOthers<T>(
  make: (name: string) => T[],
  read: (record: T) => unknown,
  sum: (records: T[]) => number,
): () => number {
  for (const name of 'ABCDEF') make(name).forEach(read);
  const records = make('Row');
  return () => sum(records);
}

const READERS: Record<string, () => (() => number) | Promise<() => number>> = {
  'structs, by at'() {
    const rows = filledRows();
    return () => {
      let sum = 0;
      for (let i = 0; i < rows.length; i++) {
        const row = rows.at(i);
        sum += row.x + row.n;
      }
      return sum;
    };
  },
  [SCAN]() {
    const rows = filledRows();
    scanOtherStructs(usedPool());
    return () => {
      let sum = 0;
      Row.scan(rows, (row) => {
        sum += row.x + row.n;
      });
      return sum;
    };
  },
  [OFFSETS]() {
    const { f64, i32 } = new Heap();
    for (const [i, { x, n }] of ROWS.entries()) [f64[i * 2], i32[i * 4 + 2]] = [x, n];
    return () => {
      let sum = 0;
      for (let i = 0; i < RECORDS; i++) sum += f64[i * 2] + i32[i * 4 + 2];
      return sum;
    };
  },
  [OBJECTS]: () => () => {
    let sum = 0;
    for (let i = 0; i < ROWS.length; i++) sum += ROWS[i].x + ROWS[i].n;
    return sum;
  },
  [FOR_EACH]: () => () => {
    let sum = 0;
    ROWS.forEach((row) => {
      sum += row.x + row.n;
    });
    return sum;
  },
  async structurae() {
    const view = new (await import('structurae')).View();
    const make = ($id: string) => {
      const type = view.create<{ x: number; n: number }>({
        $id,
        type: 'object',
        properties: { x: { type: 'number' }, n: { type: 'integer' } },
      });
      const buffer = new ArrayBuffer(RECORDS * type.viewLength);
      return ROWS.map(({ x, n }, i) => {
        const record = new type(buffer, i * type.viewLength, type.viewLength);
        record.set('x', x);
        record.set('n', n);
        return record;
      });
    };
    return amongOthers(
      make,
      (record) => record.get('x'),
      (records) => {
        let sum = 0;
        for (let i = 0; i < records.length; i++)
          sum += (records[i].get('x') as number) + (records[i].get('n') as number);
        return sum;
      },
    );
  },
  async 'typed-struct'() {
    const { Struct } = await import('typed-struct');
    const make = (name: string) => {
      const Type = new Struct(name).Float64LE('x').Int32LE('n').compile();
      const buffer = Buffer.alloc(RECORDS * Type.baseSize);
      return ROWS.map(({ x, n }, i) =>
        Object.assign(new Type(buffer.subarray(i * Type.baseSize, (i + 1) * Type.baseSize)), { x, n }),
      );
    };
    return amongOthers(
      make,
      (record) => record.x,
      (records) => {
        let sum = 0;
        for (let i = 0; i < records.length; i++) sum += records[i].x + records[i].n;
        return sum;
      },
    );
  },
};

function reading(): Comparison {
  const targets: Record<string, Contender['target']> = {
    [SCAN]: { atMost: 2, against: OBJECTS },
    [OFFSETS]: { atMost: 2 },
    [FOR_EACH]: { atMost: 2, for: SCAN },
    structurae: { faster: 1 },
    'typed-struct': { faster: 1 },
  };
  const expected = ROWS.reduce((sum, { x, n }) => sum + x + n, 0);
  return {
    title: 'Read two fields of each record of an array',
    unit: 'record',
    contenders: Object.entries(READERS).map(([name, make]) => ({
      name,
      target: targets[name],
      prepare: async () => ({ units: RECORDS, expected, run: await make() }),
    })),
  };
}

function readingStrings(): Comparison {
  const trial = (rows: { at(index: number): { label: string } | undefined }): Trial => ({
    units: RECORDS,
    expected: ROWS.reduce((sum, { label }) => sum + label.length, 0),
    run() {
      let sum = 0;
      for (let i = 0; i < RECORDS; i++) sum += (rows.at(i) as { label: string }).label.length;
      return sum;
    },
  });
  return {
    title: 'Read a short string of each record',
    unit: 'record',
    contenders: [
      { name: 'structs', prepare: () => trial(filledRows()) },
      { name: OBJECTS, prepare: () => trial(ROWS) },
    ],
  };
}

function treeComparisons(depth: number): Comparison[] {
  const units = 2 ** depth - 1;
  const expected = 2 ** (depth + 1) - depth - 2;
  const nodes = `a tree of ${units.toLocaleString('en-US')} nodes`;

  /** The tree is walked after the timing, to check it. */
  const building = <T>(
    name: string,
    build: (pool: Pool) => T,
    sum: (tree: T, heap: Heap) => number,
    target?: Contender['target'],
  ): Contender => ({
    name,
    target,
    prepare() {
      const parent = usedPool();
      let time = 0;
      const run = (): number => {
        const began = performance.now();
        using pool = parent.child();
        const tree = build(pool);
        time = performance.now() - began;
        return sum(tree, pool.heap);
      };
      return { units, expected, run, ownTime: () => time };
    },
  });
  const byOffsets = (pool: Pool): number => treeByOffsets(pool, pool.heap.f64, pool.heap.i32, depth);
  const walking = (name: string, make: (pool: Pool) => () => number): Contender => ({
    name,
    prepare: () => ({ units, expected, run: make(usedPool()) }),
  });
  const handingOver = (how: 'borrow' | 'run', target?: Contender['target']): Contender => ({
    name: `structs, ${how}`,
    target,
    async prepare() {
      const master = await startMaster<typeof trees>({ modules: [taskFile('tree-module')], workers: 1 });
      const borrow = async (): Promise<number> => {
        using lease = await master.borrow('tree', depth);
        return sumOfTree(lease.value);
      };
      return {
        units,
        expected,
        run: how === 'borrow' ? borrow : async () => sumOfTree(await master.run('tree', depth)),
        close: () => master.quit(),
      };
    },
  });
  const PISCINA = 'Piscina, plain objects';

  return [
    {
      title: `Build ${nodes}`,
      unit: 'node',
      contenders: [
        building('structs, with values', (pool) => treeByValues(pool, depth), sumOfTree),
        building('structs, by setters', (pool) => treeBySetters(pool, depth), sumOfTree, {
          atMost: 2,
          against: OFFSETS,
        }),
        building(OFFSETS, byOffsets, (tree, { f64, i32 }) => sumByOffsets(f64, i32, tree), { atMost: 2 }),
        building(OBJECTS, () => plainTree(depth), sumOfTree, { faster: 4 }),
      ],
    },
    {
      title: `Walk ${nodes}`,
      unit: 'node',
      contenders: [
        walking('structs', (pool) => sumOfTree.bind(null, treeByValues(pool, depth))),
        walking(OFFSETS, (pool) => sumByOffsets.bind(null, pool.heap.f64, pool.heap.i32, byOffsets(pool))),
        walking(OBJECTS, () => sumOfTree.bind(null, plainTree(depth))),
      ],
    },
    {
      title: `Build ${nodes} in a worker, and walk it in the master`,
      unit: 'node',
      contenders: [
        handingOver('borrow'),
        handingOver('run', { faster: 1, against: PISCINA }),
        {
          name: PISCINA,
          target: { faster: 20 },
          async prepare() {
            const piscina = await startPiscina(1);
            const run = async (): Promise<number> =>
              sumOfTree((await piscina.run(depth, { name: 'plainTree' })) as Tree);
            return { units, expected, run, close: () => piscina.destroy() };
          },
        },
      ],
    },
  ];
}

export default ({ quick }: Settings): Comparison[] => [
  reading(),
  readingStrings(),
  ...treeComparisons(quick ? 14 : 20),
];
