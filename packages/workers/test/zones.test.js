import { Chain, defineModule, defineStruct, Interner, PoolArray, startMaster } from 'cyclepool';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { coded, MiB, range, rejection, startZones } from './helpers.js';

const thrown = (code, message) => expect.objectContaining(coded(code, message));
const invalid = (message) => thrown('ERR_INVALID_ARGUMENT', message);
const zoneOf = async (options, masterOptions) =>
  (await startZones({ z: options }, { threads: false, ...masterOptions })).zone;

function fillUp(zone, value = 1) {
  let count = 0;
  expect(() => {
    for (; ; count++) zone.set(`key ${count}`, value);
  }).toThrow(thrown('ERR_OUT_OF_MEMORY', /Zone "z" has no room for key "key \d+": its \d+ bytes are full/));
  return count;
}

describe.each([true, false])('with threads: %s', (threads) => {
  test('hooks, tasks and the master see one zone, also after the quit', async () => {
    const { master, zone, evaluate } = await startZones(
      { z: { size: MiB } },
      { threads, config: { writes: [['z', 'from initModule', 1]] } },
    );
    zone.set('from master', { list: [1, 2] });
    const seen = await evaluate(({ cycle }) => {
      const zone = cycle.zone('z');
      cycle.pool.addCleanup(() => zone.set('from cleanup', 'last'));
      return [zone.incr('from initModule', 2), zone.get('from master'), zone === cycle.zone('z')];
    });
    expect(seen).toEqual([3, { list: [1, 2] }, true]);
    await master.quit();
    expect(Object.fromEntries(master.zone('z'))).toEqual({
      'from initModule': 3,
      'from master': { list: [1, 2] },
      'from cleanup': 'last',
    });
    expect(zone.stats()).toEqual({ size: MiB, used: 4 * 64, entries: 3, evictions: 0 });
  });

  test('an undeclared name, or a declaration outside initModule, is named', async () => {
    const { master, evaluate } = await startZones({ one: { size: MiB }, two: { size: MiB } }, { threads });
    const undeclared = invalid(/No zone "three" is declared, only "one", "two"/);
    const late = invalid(/Zone "one" can be declared only in initModule/);
    expect(() => master.zone('three')).toThrow(undeclared);
    expect(await rejection(evaluate(({ cycle }) => cycle.zone('three')))).toEqual(undeclared);
    expect(() => master.zone('one', { size: MiB })).toThrow(late);
    expect(await rejection(evaluate(({ cycle }) => cycle.zone('one', { size: 2 ** 20 })))).toEqual(late);
  });

  test('a zone does not cross threads, and the fields of a cycle still do', async () => {
    const { master, zone, evaluate } = await startZones({ z: { size: MiB } }, { threads });
    expect(await rejection(master.run('echo', zone))).toMatchObject(
      coded('ERR_NOT_CLONEABLE', /holds a zone/),
    );
    expect(await evaluate(({ cycle: { pool, config, ...rest } }) => rest)).toEqual({
      generation: 1,
      workers: 1,
      worker: 0,
    });
  });
});

describe('declarations', () => {
  const declaring = (name, ...args) =>
    defineModule({ name, initModule: (cycle) => void cycle.zone(...args) });
  const startWith = (...modules) => startMaster({ threads: false, modules });

  test('two modules may agree, and a later one may open what an earlier declared', async () => {
    const master = await startWith(
      declaring('a', 'z', { size: MiB }),
      declaring('b', 'z', { size: MiB, evict: false, ttl: Infinity }),
      declaring('c', 'z'),
    );
    await master.quit();
    expect(master.zone('z').stats().size).toBe(MiB);
  });

  test.each([{ size: 2 * MiB }, { size: MiB, evict: true }, { size: MiB, ttl: 5 }])(
    'two that disagree are named: %o',
    async (options) => {
      expect(
        await rejection(startWith(declaring('a', 'z', { size: MiB }), declaring('b', 'z', options))),
      ).toEqual(
        invalid(
          /Zone "z" is declared as \{ size: 1048576, evict: false, ttl: Infinity \} by module "a", but as .* by module "b"/,
        ),
      );
    },
  );

  test.each([
    [['z'], /No zone "z" is declared\. Declare/],
    [['', { size: MiB }], /name must be a non-empty string/],
    [['z', {}], /size of zone "z"/],
    [['z', { size: 65_535 }], /from 65536 to 2147483648/],
    [['z', { size: MiB, evict: 1 }], /evict of zone "z"/],
    [['z', { size: MiB, ttl: 0 }], /ttl must be more than 0/],
    [['z', { size: MiB, expire: 5 }], /one of size, evict, ttl, but is "expire"/],
  ])('%j is refused', async (args, message) => {
    expect(await rejection(startWith(declaring('a', ...args)))).toEqual(invalid(message));
  });

  test('the largest zone works, and costs no memory while it is empty', async () => {
    const before = process.memoryUsage.rss();
    const zone = await zoneOf({ size: 2 ** 31 });
    for (const i of range(100)) zone.set(`key ${i}`, `value ${i}`);
    expect([zone.size, zone.get('key 99')]).toEqual([100, 'value 99']);
    expect(process.memoryUsage.rss() - before).toBeLessThan(500 * MiB);
  });
});

test('bad arguments are refused, and change nothing', async () => {
  const zone = await zoneOf({ size: MiB });
  zone.set('a', 'text');
  for (const method of ['get', 'has', 'set', 'add', 'incr', 'delete']) {
    expect(() => zone[method](5, 1)).toThrow(invalid(/key must be a string, but is 5/));
    expect(() => zone[method]('k'.repeat(4097), 1)).toThrow(invalid(/at most 4096, but is 4097/));
  }
  for (const ttl of [0, -1, Number.NaN, '5', null])
    expect(() => zone.set('a', 1, { ttl })).toThrow(invalid(/ttl/));
  expect(() => zone.set('a', 1, 500)).toThrow(invalid(/must be an object/));
  expect(() => zone.set('a', 1, { tll: 5 })).toThrow(invalid(/"tll"/));
  for (const by of ['1', Number.NaN, { ttl: 5 }])
    expect(() => zone.incr('b', by)).toThrow(invalid(/finite number/));
  expect(() => zone.incr('a')).toThrow(invalid(/Key "a" of zone "z" is not a number/));
  expect(() => zone.update('a', 5)).toThrow(invalid(/must be a function/));
  expect(() => zone.update('a', async () => 1)).toThrow(invalid(/async function/));
  expect(() => zone.update('a', () => zone.set('a', 1))).toThrow(invalid(/by the function that updates it/));
  expect(() => zone.update('a', () => JSON.parse('{'))).toThrow(SyntaxError);
  expect(() => zone.set('a', 'x'.repeat(MiB / 4))).toThrow(
    thrown('ERR_OUT_OF_MEMORY', /the limit is a quarter/),
  );
  for (const value of [
    () => {},
    new Blob([]),
    [new SharedArrayBuffer(8)],
    new ArrayBuffer(1, { maxByteLength: 2 }),
  ])
    expect(() => zone.set('a', value)).toThrow(thrown('ERR_NOT_CLONEABLE', /A value for zone "z"/));
  expect([...zone]).toEqual([['a', 'text']]);
  expect(zone.update('a', (old) => `${old} ${zone.incr('other')}`)).toBe('text 1');
});

test('the operations of a lock and a rate limiter refuse bad arguments, and change nothing', async () => {
  const zone = await zoneOf({ size: MiB });
  zone.set('a', 'text');
  for (const use of [() => zone.expiresIn(5), () => zone.expire(5, 1), () => zone.deleteIf(5, Boolean)])
    expect(use).toThrow(invalid(/key must be a string/));
  for (const ttl of [0, -1, undefined, { ttl: 5 }])
    expect(() => zone.expire('a', ttl)).toThrow(invalid(/ttl must be/));
  expect(() => zone.deleteIf('a', 'text')).toThrow(invalid(/must be a function/));
  expect(() => zone.deleteIf('a', async () => false)).toThrow(invalid(/async function/));
  expect(() => zone.deleteIf('a', () => zone.delete('a'))).toThrow(invalid(/whether to delete it/));
  expect([[...zone.keys()], zone.expiresIn('a'), zone.expiresIn('b')]).toEqual([['a'], Infinity, undefined]);
});

describe('values', () => {
  test('are copies, of any size and of shared memory too', async () => {
    const zone = await zoneOf({ size: 16 * MiB });
    const shared = new Int32Array(new SharedArrayBuffer(4096), 8, 2).fill(7);
    const value = {
      shared,
      huge: '字'.repeat(1.6 * MiB),
      bytes: new Uint8Array(100_000).fill(1),
      error: new RangeError('no'),
      map: new Map([[-0, 1n]]),
    };
    value.self = value;
    zone.set('a', value);
    const expected = { ...structuredClone({ ...value, self: null }), shared: Int32Array.of(7, 7) };
    shared.fill(8);
    zone.get('a').bytes.fill(2);
    const copy = zone.get('a');
    expect(copy.self).toBe(copy);
    expect(Buffer.from(copy.bytes).equals(expected.bytes)).toBe(true);
    expect({ ...copy, self: null, bytes: 0 }).toEqual({ ...expected, bytes: 0 });
  });

  test('Buffers of one slab bring only their own bytes, and stay Buffers with keepBuffers', async () => {
    const zone = await zoneOf({ size: MiB }, { keepBuffers: true });
    zone.set('a', [Buffer.from('one'), Buffer.from('two')]);
    expect([zone.get('a').join(), zone.stats().used]).toEqual(['one,two', 128]);
  });

  test('structs and containers outlive their pool, as copies', async () => {
    const { master, zone } = await startZones({ z: { size: MiB } }, { threads: false, debug: true });
    const pool = master.createPool();
    const Link = defineStruct('Link', { name: 'string', next: 'self' });
    const [words, numbers, chain] = [new Interner(pool), new PoolArray(pool, Int32Array), new Chain(pool)];
    words.intern(Buffer.from('word'));
    numbers.push(5);
    chain.append(Buffer.from('bytes'));
    zone.set('a', {
      link: Link.create(pool, { name: 'a', next: Link.create(pool, { name: 'b' }) }),
      words,
      numbers,
      chain,
    });
    pool.destroy();
    const copy = zone.get('a');
    expect(copy.link).toEqual({ name: 'a', next: { name: 'b', next: null } });
    expect([
      copy.words.find(Buffer.from('word')),
      copy.numbers.get(0),
      `${Buffer.concat([...copy.chain.views()])}`,
    ]).toEqual([0, 5, 'bytes']);
  });

  test('a getter may use the zone while its object is being stored', async () => {
    const zone = await zoneOf({ size: MiB });
    zone.set('outer', {
      get inner() {
        zone.set('inner', ['inside']);
        return zone.get('inner');
      },
    });
    expect(Object.fromEntries(zone)).toEqual({ outer: { inner: ['inside'] }, inner: ['inside'] });
  });
});

test("entries expire by a test's fake timers too", async () => {
  const zone = await zoneOf({ size: MiB, ttl: 100 });
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  for (const key of ['set', 'incr', 'update', 'renewed']) zone.set(key, 1);
  zone.set('forever', 1, { ttl: Infinity });
  vi.advanceTimersByTime(99);
  zone.set('set', 2);
  zone.incr('incr', 1, { ttl: 500 });
  zone.update('update', () => 2);
  zone.update('renewed', () => 2, { ttl: 2 });
  expect(zone.size).toBe(5);
  vi.advanceTimersByTime(1);
  expect(Object.fromEntries(zone)).toEqual({ set: 2, renewed: 2, forever: 1 });
  expect(zone.incr('incr')).toBe(1);
});

describe('a zone that is full of tiny entries', () => {
  test('takes a value of an eighth of its size by evicting, and no more than it has to', async () => {
    const zone = await zoneOf({ size: MiB, evict: true });
    for (const i of range(40_000)) zone.set(`key ${i}`, i);
    const large = 'x'.repeat(MiB / 8);
    for (const i of range(20)) zone.set(`large ${i}`, large);
    expect(zone.get('large 19')).toBe(large);
    expect(zone.stats().used).toBeGreaterThan(0.75 * MiB);
    expect(zone.stats().evictions + zone.size).toBe(40_020);
  });

  test('evicts roughly what was used least recently', async () => {
    const zone = await zoneOf({ size: MiB, evict: true });
    const hot = range(1000).map((i) => `hot ${i}`);
    for (const key of hot) zone.set(key, 1);
    for (const i of range(100_000)) {
      zone.set(`cold ${i}`, i);
      zone.get(hot[i % 1000]);
    }
    expect(hot.filter((key) => zone.has(key))).toHaveLength(1000);
    expect(range(5000).filter((i) => zone.has(`cold ${99_999 - i}`)).length).toBeGreaterThan(4950);
    expect(range(50_000).filter((i) => zone.has(`cold ${i}`))).toEqual([]);
  });

  test('refuses one if it does not evict, keeps all it had, and still counts', async () => {
    const zone = await zoneOf({ size: MiB });
    const count = fillUp(zone);
    expect(count * 64).toBeGreaterThan(0.92 * MiB);
    for (const key of ['large', 'key 0'])
      expect(() => zone.set(key, 'x'.repeat(MiB / 8))).toThrow(thrown('ERR_OUT_OF_MEMORY'));
    expect(range(count).filter((i) => zone.incr(`key ${i}`) === 2)).toHaveLength(count);
    expect(zone.size).toBe(count);
  });

  test('takes one once scattered entries have been deleted', async () => {
    const zone = await zoneOf({ size: MiB });
    const count = fillUp(zone);
    for (let i = 0; i < count; i += 5) zone.delete(`key ${i}`);
    zone.set('large', 'x'.repeat(MiB / 8));
    zone.clear();
    expect(fillUp(zone)).toBe(count);
  });
});
