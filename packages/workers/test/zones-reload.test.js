import { describe, expect, test } from 'vitest';
import { code, coded, MiB, range, rejection, startZones } from './helpers.js';

const FAILING = { faults: { 'worker gen2 init_process a': 'throw' } };

function put(zone, count) {
  for (const i of range(count)) zone.set(`key ${i}`, i % 2 ? i : `value ${i}`);
}
const countIntact = (zone, count) =>
  range(count).filter((i) => zone.get(`key ${i}`) === (i % 2 ? i : `value ${i}`)).length;

describe.each([true, false])('with threads: %s', (threads) => {
  test('every write is kept through reloads under load, which grow, shrink and fail', async () => {
    const { master, zone, evaluate, reload } = await startZones(
      { z: { size: MiB } },
      { threads, workers: 2 },
    );
    put(zone, 1000);
    let [calls, isReloading] = [0, true];
    const write = ({ cycle }, _, lane) => {
      const zone = cycle.zone('z');
      for (let i = 0; i < 200; i++) zone.incr('count');
      return zone.update(`lane ${lane}`, (old = { calls: 0 }) => ({ calls: old.calls + 1 })).calls;
    };
    const lanes = range(4).map(async (lane) => {
      for (let own = 1; isReloading; own++, calls++) expect(await evaluate(write, lane)).toBe(own);
    });
    for (const size of [MiB, 8 * MiB, MiB / 4, 3 * MiB + 1]) {
      await reload({ z: { size } });
      expect(zone.stats().size).toBe(size);
    }
    const faults = { 'worker gen6 init_process a': 'throw' };
    expect(await rejection(reload({ z: { size: 16 * MiB } }, { faults }))).toMatchObject(
      coded('ERR_WORKER_INIT'),
    );
    isReloading = false;
    await Promise.all(lanes);
    expect(calls).toBeGreaterThan(20);
    expect([zone.get('count'), countIntact(zone, 1000), zone.stats().size]).toEqual([
      200 * calls,
      1000,
      3 * MiB + 1,
    ]);
    expect(master.zone('z')).toBe(zone);
  });

  test('a zone that cannot shrink fails the reload, and no other has evicted for it', async () => {
    const large = { cache: { size: MiB, evict: true }, strict: { size: MiB }, empty: { size: MiB } };
    const { master, zone, reload } = await startZones(large, { threads });
    for (const name of ['cache', 'strict']) put(master.zone(name), 5000);
    const small = { cache: { size: 65_536, evict: true }, empty: { size: 65_536 }, strict: { size: 65_536 } };
    expect(await rejection(reload(small))).toMatchObject(
      coded('ERR_OUT_OF_MEMORY', /Zone "strict" cannot shrink to 65536/),
    );
    expect([countIntact(zone, 5000), countIntact(master.zone('strict'), 5000)]).toEqual([5000, 5000]);
    expect(Object.keys(large).map((name) => master.zone(name).stats().size)).toEqual([MiB, MiB, MiB]);
    expect((await master.run('whoami')).generation).toBe(1);
    expect(master.stats()).toHaveLength(1);
  });

  test('a zone goes with the last generation that declares it', async () => {
    const { master, zone, evaluate, reload, noted, note, event } = await startZones(
      { z: { size: MiB } },
      { threads },
    );
    const old = evaluate(async ({ cycle }, { note, noted }) => {
      note('began');
      await noted('open');
      return cycle.zone('z').incr('count');
    });
    await noted('began');
    const reloaded = reload({ other: { size: MiB } });
    await event('generation-ready', 2);
    expect(await rejection(evaluate(({ cycle }) => cycle.zone('z')))).toMatchObject(
      coded('ERR_INVALID_ARGUMENT', /only "other"/),
    );
    note('open');
    expect([await old, zone.get('count')]).toEqual([1, 1]);
    await reloaded;
    for (const use of [
      () => zone.get('count'),
      () => zone.set('a', 1),
      () => zone.size,
      () => [...zone],
      () => zone.clear(),
    ])
      expect(use).toThrow(expect.objectContaining(coded('ERR_CLOSED', /Zone "z" has gone/)));
    await reload({ z: { size: MiB } });
    expect(master.zone('z').size).toBe(0);
  });
});

test('a task that never yields follows its zone to a new size, as does a listing', async () => {
  const { master, zone, reload, noted, event } = await startZones(
    { z: { size: MiB }, y: { size: MiB } },
    { workers: 2 },
  );
  put(zone, 3000);
  const task = ({ cycle }, { note }) => {
    const zone = cycle.zone('z');
    const listing = zone.entries();
    const keys = Array.from({ length: 1500 }, () => listing.next().value[0]);
    let count = 0;
    note('began');
    for (; !zone.has('stop'); count++) zone.incr('count');
    for (const [key] of listing) keys.push(key);
    const own = keys.filter((key) => key.startsWith('key'));
    return {
      count,
      listed: [own.length, new Set(own).size],
      sizes: [zone.stats().size, cycle.zone('y').stats().size],
    };
  };
  const call = master.broadcast('evaluate', code(task));
  await noted('began', 2);
  const reloaded = reload({ y: { size: 4 * MiB }, z: { size: MiB / 4 } });
  await event('generation-ready', 2);
  zone.set('stop', true);
  const results = await call;
  await reloaded;
  expect(results).toMatchObject(range(2).map(() => ({ listed: [3000, 3000], sizes: [MiB / 4, 4 * MiB] })));
  expect(zone.get('count')).toBe(results[0].count + results[1].count);
});

test('an evicting zone shrinks only once the reload succeeds, and keeps what was used last', async () => {
  const { master, zone, reload } = await startZones({ z: { size: MiB, evict: true } });
  put(zone, 10_000);
  const small = { z: { size: MiB / 4, evict: true }, added: { size: MiB } };
  await rejection(reload(small, FAILING));
  expect(zone.stats()).toMatchObject({ size: MiB, entries: 10_000 });
  expect(() => master.zone('added')).toThrow(/No zone "added"/);
  countIntact(zone, 200);
  await reload(small);
  expect(countIntact(zone, 200)).toBe(200);
  expect(countIntact(zone, 10_000)).toBeGreaterThan(3700);
  expect(zone.size + zone.stats().evictions).toBe(10_000);
});

test('initModule has the new room at once, and what it wrote stays if the reload fails', async () => {
  const { zone, reload } = await startZones({ z: { size: 65_536 } });
  const writes = [['z', 'large', 'x'.repeat(MiB)]];
  expect(await rejection(reload({ z: { size: 8 * MiB } }, { ...FAILING, writes }))).toMatchObject(
    coded('ERR_WORKER_INIT'),
  );
  expect([zone.get('large').length, zone.stats().size]).toEqual([MiB, 8 * MiB]);
});

test('a new evict counts only once the reload succeeds', async () => {
  const { zone, reload } = await startZones({ z: { size: 65_536 } });
  const evicting = { z: { size: 65_536, evict: true } };
  await rejection(reload(evicting, FAILING));
  expect(() => put(zone, 2000)).toThrow(/no room/);
  await reload(evicting);
  put(zone, 2000);
  expect(zone.stats().evictions).toBeGreaterThan(1000);
});

test('a value that is most of a shrunken zone can still be replaced', async () => {
  const { zone, reload } = await startZones({ z: { size: MiB, evict: true } }, { threads: false });
  zone.set('a', 'x'.repeat(50_000));
  await reload({ z: { size: 65_536, evict: true } });
  expect(zone.get('a')).toHaveLength(50_000);
  zone.set('a', 'y'.repeat(8192));
  expect([...zone]).toEqual([['a', 'y'.repeat(8192)]]);
});
