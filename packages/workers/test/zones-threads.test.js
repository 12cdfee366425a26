import { expect, test } from 'vitest';
import { code, coded, MiB, range, rejection, startZones } from './helpers.js';

const cells = (count) => new Int32Array(new SharedArrayBuffer(4 * count));

/** Runs a function in all workers, from the moment when all have come to it. It gets the zone z. */
function together({ master }, action, input) {
  const task = ({ cycle }, _, { source, input, gate }) => {
    Atomics.add(gate, 0, 1);
    while (Atomics.load(gate, 0) < cycle.workers) Atomics.wait(gate, 1, 0, 0.05);
    return new Function(`return ${source}`)()(cycle.zone('z'), cycle.worker, input);
  };
  return master.broadcast('evaluate', code(task, { source: String(action), input, gate: cells(2) }));
}

test('counts from incr and update are exact, and one add of a key wins', async () => {
  const rig = await startZones({ z: { size: 4 * MiB } }, { workers: 4 });
  const wins = await together(rig, (zone, worker) => {
    const won = [];
    for (let i = 0; i < 20_000; i++) {
      zone.incr('count');
      zone.update('record', (old = { count: 0 }) => ({ count: old.count + 1 }));
      if (zone.add(`prize ${i}`, worker)) won.push(i);
    }
    return won;
  });
  expect([rig.zone.get('count'), rig.zone.get('record')]).toEqual([80_000, { count: 80_000 }]);
  expect(wins.flat()).toHaveLength(20_000);
  expect(wins.flatMap((won, worker) => won.filter((i) => rig.zone.get(`prize ${i}`) !== worker))).toEqual([]);
});

test.each([undefined, 600_000])('counts of long keys are exact in a full zone, with ttl %s', async (ttl) => {
  const rig = await startZones({ z: { size: 65_536, ttl } }, { workers: 4 });
  const keys = ['a', 'b'.repeat(1000), 'c'.repeat(4096), '字'.repeat(4096)];
  for (const key of keys) rig.zone.incr(key, 0);
  expect(() => {
    for (let i = 0; ; i++) rig.zone.incr(`page ${i}`);
  }).toThrow('are full');
  await together(
    rig,
    (zone, worker, keys) => {
      for (let i = 0; i < 500; i++) {
        for (const key of keys) {
          if (worker === 0) zone.update(key, (old) => old + 1);
          else zone.incr(key);
        }
      }
    },
    keys,
  );
  expect(keys.map((key) => rig.zone.get(key))).toEqual([2000, 2000, 2000, 2000]);
});

test('a lock of add and deleteIf has one holder at a time, and only that one releases it', async () => {
  const rig = await startZones({ z: { size: MiB } }, { workers: 3 });
  const stolen = await together(rig, (zone, worker) => {
    let stolen = 0;
    for (let i = 0; i < 3000; i++) {
      while (!zone.add('lock', [worker]))
        if (zone.deleteIf('lock', ([holder]) => holder === worker)) stolen++;
      zone.set('count', (zone.get('count') ?? 0) + 1);
      if (!zone.deleteIf('lock', ([holder]) => holder === worker)) stolen++;
    }
    return stolen;
  });
  expect([stolen, rig.zone.get('count')]).toEqual([[0, 0, 0], 9000]);
});

test('deleteIf asks again if another thread has written the key meanwhile', async () => {
  const { zone, evaluate, noted, note } = await startZones({ z: { size: MiB } });
  zone.set('lock', 'mine');
  const asked = evaluate(({ cycle }, { note, blockUntil }) => {
    const seen = [];
    const isMine = (value) => {
      seen.push(value);
      note('asked');
      blockUntil('written');
      return value === 'mine';
    };
    return [cycle.zone('z').deleteIf('lock', isMine), ...seen];
  });
  await noted('asked');
  zone.set('lock', 'theirs');
  note('written');
  expect([await asked, zone.get('lock')]).toEqual([[false, 'mine', 'theirs'], 'theirs']);
});

test('a reader sees no torn value while others write, delete, evict and clear', async () => {
  const rig = await startZones({ z: { size: 65_536, evict: true } }, { workers: 4 });
  const tallies = await together(rig, (zone, worker) => {
    const lengthOf = (n) => 1 + ((n * 7919) % (n % 16 === 0 ? 2000 : 50));
    const tally = { whole: 0, torn: 0 };
    const check = (key, value) => {
      const n = value[0];
      tally[
        key === `key ${n % 300}` && value.length === lengthOf(n) && value.every((word) => word === n)
          ? 'whole'
          : 'torn'
      ]++;
    };
    for (let i = 0; i < 60_000; i++) {
      const n = (i * 31 + worker) % 1_000_003;
      const key = `key ${n % 300}`;
      const value = zone.get(`key ${i % 300}`);
      if (value !== undefined) check(`key ${i % 300}`, value);
      if (i % 1000 === 0) for (const entry of zone) check(...entry);
      if (i % 20_011 === 0) zone.clear();
      else if (i % 10 === 0) zone.delete(key);
      else if (i % 2 === 1) zone.set(key, new Int32Array(lengthOf(n)).fill(n));
    }
    return tally;
  });
  expect(tallies.map(({ torn }) => torn)).toEqual([0, 0, 0, 0]);
  expect(Math.min(...tallies.map(({ whole }) => whole), rig.zone.stats().evictions)).toBeGreaterThan(1000);
});

test('a key that stays is always found, and listed once, while it and others are written', async () => {
  const rig = await startZones({ z: { size: 65_536 } }, { workers: 3 });
  for (const i of range(400)) rig.zone.set(`stays ${i}`, i);
  const faults = await together(
    rig,
    (zone, worker, done) => {
      let faults = 0;
      for (let i = 0; worker > 0 && Atomics.load(done, 0) === 0; i++) {
        zone.set(`stays ${i % 400}`, i);
        if (!zone.add(`comes ${i % 397}`, i)) zone.delete(`comes ${i % 397}`);
      }
      for (let round = 0; worker === 0 && round < 200; round++) {
        const keys = [...zone].map(([key]) => key).filter((key) => key.startsWith('stays'));
        if (keys.length !== 400 || new Set(keys).size !== 400 || !keys.every((key) => zone.has(key)))
          faults++;
      }
      Atomics.store(done, 0, 1);
      return faults;
    },
    cells(1),
  );
  expect(faults).toEqual([0, 0, 0]);
});

test('a stack overflow at any depth of an operation leaves no lock held', async () => {
  const { zone, evaluate } = await startZones({ z: { size: 65_536, evict: true } });
  const overflows = await evaluate(({ cycle }) => {
    const zone = cycle.zone('z');
    const operations = [
      () => zone.incr('count'),
      (n) => zone.set(`key ${n}`, 'x'.repeat(5000)),
      () => zone.update('list', () => [1]),
      () => zone.clear(),
    ];
    return operations.map((operation) => {
      let overflows = 0;
      // On the way back up, each level has a little more stack.
      const dive = () => {
        try {
          dive();
        } catch {
          operation(overflows++);
        }
      };
      for (let i = 0; i < 5; i++) dive();
      return overflows - 5;
    });
  });
  expect(Math.min(...overflows)).toBeGreaterThan(5);
  zone.clear();
  expect(zone.stats().used).toBe(0);
});

/** Stops for good inside a write, with the key's lock held: just after the write has become visible, or just before. */
function freeze({ cycle }, { note }, isAfter) {
  const { store } = Atomics;
  const zone = cycle.zone('z');
  zone.incr('count');
  zone.incr('count');
  Atomics.store = (...args) => {
    Atomics.store = store;
    if (isAfter) store(...args);
    note('frozen');
    for (;;);
  };
  zone.incr('count');
}

test.each([
  [false, 2],
  [true, 3],
])(
  'a writer is terminated with a lock (write made: %s): readers go on, the master gives up, and writers wait',
  async (isAfter, count) => {
    const { zone, evaluate, noted } = await startZones({ z: { size: MiB } }, { workers: 2, killTimeout: 0 });
    const controller = new AbortController();
    const frozen = rejection(evaluate(freeze, isAfter, { signal: controller.signal }));
    await noted('frozen');
    const waiting = evaluate(({ cycle }, { note }) => {
      note('waiting');
      return cycle.zone('z').incr('count');
    });
    await noted('waiting');
    expect([zone.get('count'), [...zone], zone.size]).toEqual([count, [['count', count]], 1]);
    expect(() => (isAfter ? zone.clear() : zone.incr('count'))).toThrow(
      expect.objectContaining(coded('ERR_ZONE_BUSY', /Zone "z"/)),
    );
    controller.abort();
    await frozen;
    expect(await waiting).toBe(count + 1);
    expect(zone.incr('count')).toBe(count + 2);
    expect(zone.stats()).toMatchObject({ entries: 1, used: 64 });
  },
);
