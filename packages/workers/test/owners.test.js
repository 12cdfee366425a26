// The table that leads from a view to its owner.

import { Heap } from 'cyclepool';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SpanIndex } from '../../core/src/spans.js';
import { Owner, OwnerTable, unpinAll } from '../src/master/memory/owners.js';
import { code, range, start } from './helpers.js';

test('the index finds what a search of all spans finds, as spans come and go', () => {
  const length = fc.nat(24).chain((bits) => fc.nat(2 ** bits));
  const piece = fc.record({ gap: fc.oneof(fc.constant(0), length), size: length, stays: fc.boolean() });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      const index = new SpanIndex();
      let end = 0;
      const spans = pieces.map(({ gap, size, stays }) => {
        const start = end + gap;
        end = start + size + 1;
        return { start, end, stays };
      });
      for (const span of spans) index.add([span.start, span.end - span.start], span);
      for (const { start, end, stays } of spans) if (!stays) index.remove([start, end - start]);
      for (const at of spans.flatMap(({ start, end }) => [start, (start + end) >>> 1, end - 1, end]))
        expect(index.find(at)).toBe(spans.find(({ start, end, stays }) => stays && at >= start && at < end));
    }),
    { seed: 28 },
  );
});

test('it holds a heap of the greatest size', () => {
  const index = new SpanIndex();
  index.add([0, 2 ** 31], 'heap');
  expect([0, 2 ** 31 - 1, 2 ** 31].map((at) => index.find(at))).toEqual(['heap', 'heap', undefined]);
});

test('heaps in one buffer have their own owners, also for a view that was posted', () => {
  const size = 8192;
  const buffer = new SharedArrayBuffer(3 * size);
  const table = new OwnerTable();
  const freed = [];
  const ownerNamed = (name, parent) => new Owner(parent, (pins) => pins === 0 && freed.push(name));
  const owners = ['first', 'second'].map((name) => ownerNamed(name));
  const heaps = owners.map((owner, i) => {
    new Heap({ buffer, offset: i * size, size });
    return table.addHeap({ buffer, offset: i * size, size }, [owner]);
  });
  const loan = ownerNamed('loan', owners[1]);
  table.addLoan(heaps[1], [size + 4096, 100], loan);
  const pinAt = (offset) => table.pin([structuredClone(new Uint8Array(buffer, offset, 1))]);
  const [inFirst, inLoan, inNone] = [size - 1, size + 4195, 2 * size].map(pinAt);
  for (const owner of [loan, ...owners]) owner.unpin();
  expect([inNone, freed]).toEqual([[], []]);
  unpinAll(inLoan);
  expect(freed).toEqual(['loan', 'second']);
  unpinAll(inFirst);
  unpinAll(inFirst);
  expect(freed).toEqual(['loan', 'second', 'first']);
});

test('of many leases with many arrays, a view keeps its own and no other', async () => {
  const { master } = await start({ debug: true });
  const rows = ({ pool }, _, byte) =>
    Array.from({ length: 20 }, () => pool.array(Uint8Array, 5000).fill(byte));
  const usedNow = () => master.run('echo').then(() => master.stats()[0].heap.used);
  const empty = await usedNow();
  const leases = [await master.borrow('evaluate', code(rows, 0))];
  const withOne = await usedNow();
  for (const byte of range(30)) leases.push(await master.borrow('evaluate', code(rows, byte + 1)));
  const passed = await master.borrow('echo', leases[17].value[13].subarray(4999));
  for (const lease of leases) lease.release();
  expect([await usedNow(), [...passed.value]]).toEqual([withOne, [17]]);
  passed.release();
  expect(await usedNow()).toBe(empty);
});
