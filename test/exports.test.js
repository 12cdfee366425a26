// What is exported has to keep working for good, so a change to these lists must be deliberate.

import { expect, test } from 'vitest';
import { declared, files, membersOf } from './declarations.js';
import { inRepository, launchNode } from './helpers.js';

const CORE_VALUES = [
  'Chain',
  'CyclepoolError',
  'Heap',
  'Interner',
  'Pool',
  'PoolArray',
  'Table',
  'defineStruct',
  'formatPool',
  'inspectHeap',
  'loadKernel',
];
const CORE_TYPES = [
  'Cleanup',
  'Copied',
  'ErrorCode',
  'HeapOptions',
  'HeapSnapshot',
  'HeapStats',
  'InternerKeys',
  'Kernel',
  'PoolEvent',
  'PoolOptions',
  'PoolSnapshot',
  'Ptr',
  'Struct',
  'StructArray',
  'StructOf',
  'StructType',
];
const NODE_VALUES = [
  'closeFileOnCleanup',
  'defineModule',
  'deleteFileOnCleanup',
  'runFileCleanup',
  'startMaster',
];
const NODE_TYPES = [
  'CallOptions',
  'Cycle',
  'Lease',
  'Master',
  'MasterEvent',
  'MasterOptions',
  'Metrics',
  'Module',
  'ReloadOptions',
  'Task',
  'TaskTeam',
  'Team',
  'WorkerCycle',
  'WorkerStats',
  'Zone',
];
const MEMBERS = {
  Heap: 'alloc allocAligned allocZeroed buffer check createPool f64 free i32 offset sites stats u32 u8 view',
  Pool: 'addCleanup alloc allocAligned allocUnaligned allocZeroed array child copy destroy destroyAsync free from heap inspect max reset resetAsync resize sites',
  PoolArray: 'destroy get length push resize set view',
  Interner: 'find intern key keys size',
  Table: 'add columns find key merge size',
  Chain: 'append clear length views',
  Master:
    'borrow borrowParallel broadcast createPool inspect map metrics parallel quit reload run stats stop stream zone',
  Zone: 'add clear delete deleteIf entries expire expiresIn get has incr keys set size stats update',
  Kernel: 'exports withPool',
  Lease: 'release value',
  Team: 'barrier for gather rank reduce size',
  TaskTeam: 'array barrier collect find for free gather rank reduce reduceArray size',
  StructType: 'addressOf array at create name offsets scan size toObject',
  StructArray: 'at length',
  Cleanup: 'cancel data run',
};

test.each([
  ['cyclepool/core', CORE_VALUES, CORE_TYPES],
  ['cyclepool', [...CORE_VALUES, ...NODE_VALUES], [...CORE_TYPES, ...NODE_TYPES]],
])('%s exports these names', async (entry, values, types) => {
  expect(Object.keys(await import(files[entry].replace('.d.ts', '.js'))).sort()).toEqual(values.toSorted());
  expect(
    declared(entry)
      .map(({ name }) => name)
      .sort(),
  ).toEqual([...values, ...types].sort());
});

test.each([
  ['cyclepool/core', CORE_VALUES],
  ['cyclepool', [...CORE_VALUES, ...NODE_VALUES]],
])('Node gets the same objects from %s by import and by require', async (entry, values) => {
  const source = `import * as imported from '${entry}';
    import { createRequire } from 'node:module';
    const required = createRequire(import.meta.url)('${entry}');
    const names = new Set([imported, required].flatMap(Object.keys));
    console.log([...names].map((name) => (imported[name] === required[name] ? name : 'differs')).sort().join());`;
  const { ended } = launchNode(['--input-type=module', '--eval', source], { cwd: inRepository('') });
  expect(await ended).toMatchObject({ stdout: `${values.toSorted()}\n` });
});

test.each(Object.entries(MEMBERS))('%s has these public members', (name, members) => {
  expect(membersOf(name).join(' ')).toBe(members);
});
