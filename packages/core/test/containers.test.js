import { describe, expect, test } from 'vitest';
import { Chain, Heap, Interner, PoolArray } from '../src/index.js';
import { expectCode, MiB } from './helpers.js';

const newPool = (size = MiB) => new Heap({ size }).createPool();
const text = (bytes) => Buffer.from(bytes).toString();

describe('PoolArray', () => {
  test('grows in place while it is last, then moves', () => {
    const pool = newPool();
    const array = new PoolArray(pool, Uint32Array, 1);
    const { byteOffset } = array.view();
    for (let i = 0; i < 2048; i++) array.push(i);
    expect(array.view().byteOffset).toBe(byteOffset);
    pool.alloc(1);
    array.push(2048);
    expect(array.view().byteOffset).not.toBe(byteOffset);
    expect([...array.view()]).toEqual(Array.from({ length: 2049 }, (_, i) => i));
  });

  test('frees its old large stores, and destroy gives back what it can', () => {
    const pool = newPool();
    const array = new PoolArray(pool, BigInt64Array, 1000);
    for (let i = 0n; i < 9000n; i++) array.push(i);
    expect(pool.inspect().large).toMatchObject([{ size: 16_000 * 8 }]);
    array.destroy();
    const before = pool.inspect();
    new PoolArray(pool, Uint8Array, 100).destroy();
    expect(pool.inspect()).toEqual({ ...before, large: [] });
    expectCode(() => array.push(1n), 'ERR_POOL_DESTROYED', /it was destroyed/);
  });

  test('gets and sets within its length only', () => {
    const array = new PoolArray(newPool(), Float64Array);
    array.resize(2);
    array.set(1, 0.5);
    expect([array.get(0), array.get(1), array.length]).toEqual([0, 0.5, 2]);
    for (const index of [2, -1, 0.5, '0', 0n]) {
      expectCode(() => array.get(index), 'ERR_INVALID_ARGUMENT');
      expectCode(() => array.set(index, 1), 'ERR_INVALID_ARGUMENT');
    }
  });
});

describe('Interner', () => {
  test('gives dense ids to many keys, wherever their bytes lie', () => {
    const pool = newPool(64 * MiB);
    const interner = new Interner(pool);
    const ids = Array.from({ length: 100_000 }, (_, i) => i);
    expect(ids.map((i) => interner.intern(Buffer.from(`/page/${i}`)))).toEqual(ids);
    expect(ids.map((i) => interner.find(pool.copy(`/page/${i}`)))).toEqual(ids);
    const { bytes, offsets } = interner.keys();
    expect([interner.size, offsets.length, text(bytes.subarray(offsets[77], offsets[78]))]).toEqual([
      100_000,
      100_001,
      '/page/77',
    ]);
  });

  test('tells apart keys of zeros that differ only in length', () => {
    const interner = new Interner(newPool());
    expect([0, 1, 2, 3, 4, 5, 0].map((end) => interner.intern(new Uint8Array(5), 0, end))).toEqual([
      0, 1, 2, 3, 4, 5, 0,
    ]);
  });

  test('interns a part of its own key while its store moves', () => {
    const interner = new Interner(new Heap({ size: MiB, debug: true }).createPool());
    interner.intern(Buffer.from('ab'.repeat(3000)));
    expect(text(interner.key(interner.intern(interner.key(0), 1)))).toBe('ab'.repeat(3000).slice(1));
  });

  test('refuses bad keys', () => {
    const interner = new Interner(newPool());
    const key = Buffer.from('abc');
    for (const args of [[], ['abc'], [[1]], [key, -1], [key, 2, 1], [key, 0, 4], [key, 0.5]]) {
      expectCode(() => interner.intern(...args), 'ERR_INVALID_ARGUMENT');
    }
    expectCode(() => interner.key(0), 'ERR_INVALID_ARGUMENT');
  });
});

describe('Chain', () => {
  test('never moves what it holds', () => {
    const chain = new Chain(newPool(), 4);
    chain.append('hel');
    const [first] = chain.views();
    chain.append(Buffer.from('lo, wörld'));
    expect(chain.views()[0].byteOffset).toBe(first.byteOffset);
    expect([chain.length, text(Buffer.concat(chain.views())), chain.views().length]).toEqual([
      13,
      'hello, wörld',
      4,
    ]);
  });

  test("reuses the pool's spare links", () => {
    const pool = newPool();
    const first = new Chain(pool);
    first.append(new Uint8Array(20_000));
    first.clear();
    const before = pool.inspect();
    const second = new Chain(pool);
    second.append(new Uint8Array(20_000));
    expect([pool.inspect(), first.views(), second.length]).toEqual([before, [], 20_000]);
  });

  test('gives back the buffers of an append that fails', () => {
    const pool = newPool();
    const chain = new Chain(pool);
    expectCode(() => chain.append(new Uint8Array(2 * MiB)), 'ERR_OUT_OF_MEMORY');
    expect([chain.length, pool.inspect().large]).toEqual([0, []]);
  });
});

test.each(['reset', 'destroy'])('containers refuse use after a %s of their pool', (end) => {
  const pool = newPool();
  const [array, interner, chain] = [new PoolArray(pool, Uint8Array), new Interner(pool), new Chain(pool)];
  array.push(1);
  pool[end]();
  for (const use of [
    () => array.push(1),
    () => array.get(0),
    () => array.view(),
    () => interner.intern(Buffer.of(1)),
    () => interner.keys(),
    () => chain.append('x'),
    () => chain.views(),
  ]) {
    expectCode(use, 'ERR_POOL_DESTROYED', new RegExp(end));
  }
});

test('containers need a pool', () => {
  for (const type of [PoolArray, Interner, Chain])
    expectCode(() => new type({}), 'ERR_INVALID_ARGUMENT', /pool/);
});
