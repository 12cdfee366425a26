// `scan` on each side of a thread.

import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMaster } from './fixtures/mode.js';
import { Cell, cellsIn, endedCursor, sumOf } from './fixtures/scans.js';
import { coded, collect, fixture, MiB, range, rejection } from './helpers.js';

const NOT_SENT = coded('ERR_INVALID_ARGUMENT', /Cell is the cursor .* another thread.*structs\.at\(index\)/);
let master;

beforeAll(async () => {
  master = await startMaster({ modules: [fixture('scans.js')], workers: 2, heapSize: 8 * MiB });
});
afterAll(() => master.stop());

test("a task scans its input in place, and a team's members their pieces", async () => {
  const cells = cellsIn(master.createPool(), 100);
  expect(await master.run('sum', cells)).toBe(4950);
  await master.parallel('double', cells);
  expect([...cells].map(({ n }) => n)).toEqual(range(100).map((n) => 2 * n));
  expect(await rejection(master.run('label', cells))).toMatchObject({ code: 'ERR_READ_ONLY' });
});

test('a lease is scanned until its release', async () => {
  const lease = await master.borrow('cells', 10);
  const cells = lease.value;
  expect(sumOf(cells, 7)).toBe(24);
  const indexes = [];
  expect(() => Cell.scan(cells, (_, index) => indexes.push(index) === 2 && lease.release())).toThrow(
    expect.objectContaining({ code: 'ERR_LEASE_RELEASED' }),
  );
  expect(indexes).toEqual([0, 1]);
});

test("a task's scan stops when the owner resets the pool", async () => {
  const pool = master.createPool();
  const gate = new Int32Array(new SharedArrayBuffer(8));
  const failure = rejection(master.run('outlast', { cells: cellsIn(pool, 5), gate }));
  await Atomics.waitAsync(gate, 0, 0).value;
  pool.reset();
  Atomics.store(gate, 1, 1);
  Atomics.notify(gate, 1);
  expect(await failure).toMatchObject({ code: 'ERR_POOL_DESTROYED' });
  expect(gate[0]).toBe(1);
});

test('a cursor is no input, during its scan or after it', async () => {
  const cells = cellsIn(master.createPool(), 1);
  const send = (cell) =>
    [
      master.run('sum', cell),
      master.borrow('sum', { cell }),
      master.parallel('sum', [cell]),
      collect(master.map('sum', [cell])),
      collect(master.stream('yieldCursor', cell)),
    ].map(rejection);
  const failures = send(endedCursor(cells));
  Cell.scan(cells, (cell) => failures.push(...send(cell)));
  expect(await Promise.all(failures)).toMatchObject(Array(10).fill(NOT_SENT));
});

test('a cursor leaves a task neither as a copy nor in place', async () => {
  const calls = [
    master.run('returnCursor'),
    master.borrow('returnCursor'),
    master.run('throwCursor'),
    master.run('reportCursor', undefined, { onProgress() {} }),
    master.parallel('gatherCursor'),
    collect(master.stream('yieldCursor')),
  ];
  expect(await Promise.all(calls.map(rejection))).toMatchObject(Array(6).fill(NOT_SENT));
});
