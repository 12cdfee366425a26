// One dictionary for all threads, with numbers under short keys.

import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Master } from 'cyclepool';
import { importBuild, taskFile } from '../pools.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import type zones from '../tasks/zone-module.js';
import { KEYS, keysOf, sumOfGets } from '../tasks/zone-work.js';

interface Store {
  get(key: string): unknown;
  set(key: string, value: number): unknown;
  /** Atomic, as far as other threads could tell. */
  incr(key: string): number;
}

/** It holds 1 under each key. */
type Open = (keys: string[], settings: Settings) => Promise<{ store: Store; close?(): unknown }>;

async function startZones(workers: number, keys: number, baseline?: string): Promise<Master<typeof zones>> {
  const { startMaster } = await importBuild(baseline);
  return startMaster<typeof zones>({ modules: [taskFile('zone-module')], workers, config: { keys } });
}

async function openZone(keys: string[], baseline?: string): ReturnType<Open> {
  const master = await startZones(1, keys.length, baseline);
  return { store: master.zone<number>('numbers'), close: () => master.quit() };
}

const STORES = {
  cyclepool: (keys) => openZone(keys),
  baseline: (keys, { baseline }) => openZone(keys, baseline),
  async 'a private Map'(keys) {
    const map = new Map(keys.map((key) => [key, 1]));
    const incr = (key: string): number => {
      const sum = (map.get(key) ?? 0) + 1;
      map.set(key, sum);
      return sum;
    };
    return { store: Object.assign(map, { incr }) };
  },
  async sharedmap(keys) {
    const { default: SharedMap } = await import('sharedmap');
    const map = new SharedMap(2 * keys.length, 12, 10);
    for (const key of keys) map.set(key, 1);
    const incr = (key: string): number => {
      map.lockWrite();
      const sum = Number(map.get(key, { lockWrite: true })) + 1;
      map.set(key, sum, { lockWrite: true });
      map.unlockWrite();
      return sum;
    };
    return { store: Object.assign(map, { incr }) };
  },
  /** Nothing is synced to disk. Each write is committed, since other threads are to see it. */
  async lmdb(keys, { folder }) {
    const path = mkdtempSync(join(folder, 'lmdb-'));
    const db = (await import('lmdb')).open<number, string>({ path, noSync: true, useWritemap: true });
    db.transactionSync(() => {
      for (const key of keys) db.putSync(key, 1);
    });
    const store: Store = {
      get: (key) => db.get(key),
      set: (key, value) => db.putSync(key, value),
      incr: (key) =>
        db.transactionSync(() => {
          const sum = (db.get(key) ?? 0) + 1;
          db.putSync(key, sum);
          return sum;
        }),
    };
    return { store, close: () => db.close() };
  },
} satisfies Record<string, Open>;

/** Each goes through all keys once, and returns their count if the store is right. */
const WORKS = {
  get: (store: Store, keys: string[]): number => sumOfGets(store, keys),
  set(store: Store, keys: string[], pass: number): number {
    for (let i = 0; i < keys.length; i++) store.set(keys[i], pass);
    return (Number(store.get(keys[pass % keys.length])) / pass) * keys.length;
  },
  incr(store: Store, keys: string[], pass: number): number {
    let sum = 0;
    for (let i = 0; i < keys.length; i++) sum += store.incr(keys[i]);
    return sum / (pass + 1);
  },
};

function contender(
  name: keyof typeof STORES,
  work: keyof typeof WORKS,
  count: number,
  settings: Settings,
  target?: Contender['target'],
): Contender {
  return {
    name,
    target,
    async prepare() {
      const stored = keysOf(count);
      const { store, close } = await (STORES[name] as Open)(stored, settings);
      // The same strings, which a Map finds quickest, in another order than it holds them in.
      const keys = keysOf(count, 2).map((key) => stored[Number(key.slice('user:'.length))]);
      let pass = 0;
      return { units: count, expected: count, run: () => WORKS[work](store, keys, ++pass), close };
    },
  };
}

function reading(workers: number, passes: number): Contender {
  return {
    name: `${workers} worker${workers === 1 ? '' : 's'}`,
    async prepare() {
      const master = await startZones(workers, KEYS);
      const units = workers * passes * KEYS;
      const run = async (): Promise<number> =>
        (await master.broadcast('read', passes)).reduce((a, b) => a + b);
      return { units, expected: units, run, close: () => master.quit() };
    },
  };
}

const ASKING: Contender = {
  name: 'a Map in the main thread, asked by 2 workers',
  prepare() {
    const count = 1000;
    const map = new Map(keysOf(KEYS).map((key) => [key, 1]));
    const threads = [0, 1].map(() => new Worker(new URL(taskFile('asker'))));
    const serve = (thread: Worker): Promise<number> =>
      new Promise((resolve) => {
        thread.removeAllListeners('message').on('message', (message: string | number) => {
          if (typeof message === 'number') resolve(message);
          else thread.postMessage(map.get(message));
        });
        thread.postMessage({ count });
      });
    return {
      units: 2 * count,
      expected: 2 * count,
      run: async () => (await Promise.all(threads.map(serve))).reduce((a, b) => a + b),
      close: () => Promise.all(threads.map((thread) => thread.terminate())),
    };
  },
};

export default (settings: Settings): Comparison[] => {
  const [many, passes] = settings.quick ? [50_000, 4] : [1_000_000, 40];
  const baseline = (work: keyof typeof WORKS, count: number): Contender[] =>
    settings.baseline === undefined ? [] : [contender('baseline', work, count, settings, { faster: 1 })];
  const small = (work: keyof typeof WORKS): Comparison => ({
    title: `${work} of a number, among 10,000 keys`,
    unit: 'operation',
    contenders: [
      contender('cyclepool', work, KEYS, settings),
      ...baseline(work, KEYS),
      contender('a private Map', work, KEYS, settings, work === 'get' ? { atMost: 5 } : undefined),
      contender('sharedmap', work, KEYS, settings, { faster: 4 }),
      contender('lmdb', work, KEYS, settings, work === 'get' ? { faster: 4 } : undefined),
    ],
  });
  return [
    small('get'),
    small('set'),
    small('incr'),
    {
      title: `get of a number, among ${many.toLocaleString('en')} keys`,
      unit: 'operation',
      contenders: [
        contender('cyclepool', 'get', many, settings),
        ...baseline('get', many),
        contender('a private Map', 'get', many, settings),
      ],
    },
    {
      title: 'get of a number, in workers',
      unit: 'operation',
      contenders: [reading(2, passes), { ...reading(1, passes), target: { faster: 1.7 } }, ASKING],
    },
  ];
};
