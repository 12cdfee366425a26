// What console.log shows.

import { inspect } from 'node:util';
import { Chain, defineStruct, Heap, Interner, PoolArray } from 'cyclepool';
import { expect, test } from 'vitest';
import { MiB, range, startZones } from './helpers.js';

const shown = (value, options) => inspect(value, { breakLength: Infinity, ...options });

test('a heap, a pool and the containers give a line each, also once they are gone', () => {
  const heap = new Heap({ size: MiB });
  const pool = heap.createPool({ name: 'outer', blockSize: 1024 }).child({ name: 'inner', blockSize: 2048 });
  const usage = `Heap { size: 1048576, used: ${heap.stats().used}, peak: ${heap.stats().peak} }`;
  expect([shown(heap), shown(pool)]).toEqual([
    usage,
    `Pool { name: 'inner', blockSize: 2048, parent: 'outer', heap: ${usage} }`,
  ]);
  const containers = [new PoolArray(pool, Int32Array), new Interner(pool), new Chain(pool)];
  containers[0].push(7);
  containers[1].intern(Buffer.from('word'));
  containers[2].append('bytes');
  expect(containers.map((each) => shown(each))).toEqual([
    'PoolArray { view: Int32Array(1) [ 7 ] }',
    'Interner { size: 1 }',
    'Chain { length: 5 }',
  ]);
  pool.destroy();
  expect([pool, containers[0]].map((each) => shown(each))).toEqual([
    "Pool { name: 'inner', destroyed: true }",
    '<a PoolArray that is gone>',
  ]);
});

test('so do a master, a zone, a lease and an iterator', async () => {
  const { master, zone } = await startZones({ z: { size: MiB } }, { workers: 2 });
  zone.set('a', 1);
  const lease = await master.borrow('fill', { size: 2, byte: 1 });
  const results = master.map('echo', [1, 2]);
  expect(shown(master)).toMatch(
    /^Master \{ state: 'serving', workers: 2, concurrency: 1, modules: \[ '.*zones\.js', '.*a\.js' \] \}$/,
  );
  expect([zone, lease, results].map((each) => shown(each))).toEqual([
    "Zone { name: 'z', size: 1048576, used: 64, entries: 1, evictions: 0 }",
    'Lease { value: Uint8Array(2) [ 1, 1 ] }',
    "ResultIterator { method: 'map', task: 'echo', state: 'not begun' }",
  ]);
  await results.next();
  expect(shown(results)).toMatch(/'open'/);
  await results.return();
  lease.release();
  await master.quit();
  expect([master, lease, results].map((each) => shown(each)).join()).toMatch(
    /state: 'ended'.*Lease \{ released: true \}.*'ended'/,
  );
});

test('a struct prints as its plain copy does, at any depth', () => {
  const pool = new Heap({ size: MiB }).createPool();
  const Tree = defineStruct('Tree', { id: 'i32', next: 'self', children: ['self'] });
  let root = null;
  for (const id of range(8))
    root = Tree.create(pool, { id, next: root, children: Tree.array(pool, id * 20) });
  for (const depth of [0, 1, 2, 6, null])
    expect(shown(root, { depth })).toBe(shown(Tree.toObject(root), { depth }));
});

test('it reads only what it shows', () => {
  const heap = new Heap({ size: 64 * MiB });
  const pool = heap.createPool();
  const Row = defineStruct('Row', { x: 'f64', label: 'string' });
  const rows = Row.array(pool, 2_000_000);
  rows.at(0).label = 'x'.repeat(MiB);
  let reads = 0;
  heap.view.getFloat64 = () => ++reads;
  const text = shown(rows, { depth: 10, maxStringLength: 8 });
  expect(text).toMatch(/label: 'xxxxx\.\.\.'.*\.\.\. 1999900 more items/s);
  expect(reads).toBeLessThan(110);
});
