// Tables across threads, and copies of what has come from another.

import { Table } from 'cyclepool';
import { describe, expect, test } from 'vitest';
import { code, coded, range, rejection, start } from './helpers.js';

const caught = (action) => {
  try {
    return action();
  } catch (error) {
    return error.code;
  }
};

describe.each([{ workers: 3 }, { threads: false }])('with %o', (options) => {
  test.each([['number'], ['string'], [['string', 'number']]])(
    'tables with the key %j are grouped, merged and joined',
    async (key) => {
      const { master, parallel } = await start(options);
      const keyAt = (key, i) => [].concat(key).map((part) => (part === 'number' ? i % 700 : `é${i % 700}`));
      const group = ({ pool }, { Table, team }, { key, keyAt }) => {
        const table = new Table(pool, { key, columns: { count: Uint16Array, sum: Float64Array } });
        const partsOf = new Function(`return ${keyAt}`)();
        team.for(7000, (from, to) => {
          for (let i = from; i < to; i++) {
            const row = table.add(...partsOf(key, i));
            table.columns.count.add(row, 1);
            table.columns.sum.add(row, i);
          }
        });
        const all = pool.from(table);
        for (const [rank, part] of team.gather(table).entries()) if (rank !== team.rank) all.merge(part);
        return { table, size: all.size };
      };
      const input = { key, keyAt: String(keyAt) };
      const merged = new Table(master.createPool(), {
        key,
        columns: { sum: Float64Array, count: Uint16Array },
      });
      const lease = await master.borrowParallel('evaluate', code(group, input));
      const copies = await parallel(group, input);
      for (const { table, size } of [...lease.value, ...copies]) {
        merged.merge(table);
        expect([size, caught(() => table.add(...keyAt(key, 0.5))), caught(() => table.merge(table))]).toEqual(
          [700, 'ERR_READ_ONLY', 'ERR_READ_ONLY'],
        );
      }
      const [{ table: leased }] = lease.value;
      const { sum } = leased.columns;
      lease.release();
      expect([() => leased.size, () => sum.get(0), () => merged.merge(leased)].map(caught)).toEqual(
        Array(3).fill('ERR_LEASE_RELEASED'),
      );

      const join = (_, { team }, { key, keyAt, merged }) => {
        const partsOf = new Function(`return ${keyAt}`)();
        return team.collect(700, Float64Array, (from, to, out) => {
          for (let i = from; i < to; i++)
            for (const name of ['count', 'sum'])
              out.push(merged.columns[name].get(merged.find(...partsOf(key, i))));
        });
      };
      const [joined] = await parallel(join, { ...input, merged });
      expect([...joined]).toEqual(range(700).flatMap((i) => [20, 2 * (10 * i + 45 * 700)]));
    },
  );
});

test('a table is read-only as an input, has the rows that it left with, and is gone once its owner moves it', async () => {
  const { master, evaluate, note, noted } = await start();
  const table = new Table(master.createPool(), { key: 'number', columns: { n: Uint8Array } });
  table.add(5);
  expect(await rejection(evaluate((_, __, table) => table.columns.n.set(0, 1), table))).toMatchObject(
    coded('ERR_READ_ONLY', /pool\.from/),
  );
  expect(await rejection(master.run('echo', table.columns.n))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /column/),
  );
  const watch = async ({ pool }, { note, noted }, table) => {
    note('began');
    await noted('added');
    const seen = [table.size, table.find(6), pool.from(table).add(7)];
    note('looked');
    await noted('grown');
    return [...seen, await (async () => table.find(5))().catch(({ code }) => code)];
  };
  const call = evaluate(watch, table);
  await noted('began');
  table.add(6);
  note('added');
  await noted('looked');
  for (let i = 0; i < 100; i++) table.add(i);
  note('grown');
  expect(await call).toEqual([1, -1, 1, 'ERR_POOL_DESTROYED']);
});

test.each(['run', 'borrow'])(
  'what %s has brought is copied into a pool, and outlives its worker',
  async (method) => {
    const { master } = await start({ debug: true });
    const build = ({ pool }, { Chain, Interner, PoolArray, Table, defineStruct }) => {
      const [array, keys, chain] = [new PoolArray(pool, Int8Array), new Interner(pool), new Chain(pool, 2)];
      const table = new Table(pool, { key: 'string' });
      const Ring = defineStruct('Ring', { name: 'string', next: 'self' });
      const rings = Ring.array(pool, 2);
      for (const [i, name] of ['one', 'two'].entries()) {
        [array.push(i), keys.intern(Buffer.from(name)), chain.append(name), table.add(name)];
        Object.assign(rings.at(i), { name, next: rings.at(1 - i) });
      }
      return { containers: [array, keys, chain, table], rings };
    };
    const result = await master[method]('evaluate', code(build));
    const { containers, rings } = method === 'run' ? result : result.value;
    const pool = master.createPool();
    const text = JSON.stringify(containers);
    const copies = containers.map((container) => pool.from(container));
    const ring = method === 'run' ? undefined : pool.from(rings.at(1));
    result.release?.();
    await master.reload();
    expect([JSON.stringify(copies), JSON.stringify(await master.run('echo', copies))]).toEqual([text, text]);
    expect([
      copies[0].push(2),
      copies[1].intern(Buffer.from('two')),
      copies[2].append('x'),
      copies[3].add('new'),
    ]).toEqual([3, 1, undefined, 2]);
    if (ring === undefined) return;
    ring.name = 'changed';
    expect([ring.next.name, ring.next.next.name]).toEqual(['one', 'changed']);
  },
);
