// Work that must not grow with a zone's size, and a reader whom writers must not starve.

import { formatSize } from '@cyclepool/cli/report/format.js';
import type { Master, Zone } from 'cyclepool';
import { importBuild, taskFile } from '../pools.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import type large from '../tasks/large-zone-module.js';

const MIB = 2 ** 20;
const ENTRY_BYTES = 64;
const HOUR = { ttl: 3_600_000 };
const AT_ONCE = { ttl: 0.0001 };
const WAIT = 'longest wait in ms';

async function start(size: number, baseline?: string): Promise<[Master<typeof large>, Zone]> {
  const { startMaster } = await importBuild(baseline);
  const master = await startMaster<typeof large>({
    modules: [taskFile('large-zone-module')],
    workers: 2,
    config: { size },
  });
  return [master, master.zone('large')];
}

/** Returns how many entries it has written, which take that share of the zone. */
function fill(zone: Zone, share: number, options?: { ttl: number }): number {
  const count = Math.floor((share * zone.stats().size) / ENTRY_BYTES);
  for (let i = 0; i < count; i++) zone.set(`k${i}`, 1, options);
  return count;
}

/** Resolves once the call has begun, with what stops it and gives its result. */
function begin<T>(
  call: (stop: Int32Array, options: { onProgress(): void }) => Promise<T>,
): Promise<() => Promise<T>> {
  const stop = new Int32Array(new SharedArrayBuffer(4));
  return new Promise((resolve, reject) => {
    const end = (): Promise<T> => {
      Atomics.store(stop, 0, 1);
      return result;
    };
    const result = call(stop, { onProgress: () => resolve(end) });
    result.catch(reject);
  });
}

function writing(size: number): Comparison {
  const contender = (
    name: string,
    options: ({ ttl: number } | undefined)[],
    target?: Contender['target'],
  ): Contender => ({
    name,
    target,
    async prepare() {
      const [master, zone] = await start(size);
      let next = fill(zone, 1, options[0]);
      const run = (): boolean => {
        for (const end = next + 10_000; next < end; next++)
          zone.set(`k${next}`, 1, options[next % options.length]);
        return zone.has(`k${next - 1}`) || zone.has(`k${next - 2}`);
      };
      return { units: 10_000, expected: true, run, close: () => master.quit() };
    },
  });
  return {
    title: `A write to a full zone of ${formatSize(size)}`,
    unit: 'write',
    rounds: 3,
    contenders: [
      contender('ttls of an hour and of 50 ms', [HOUR, { ttl: 50 }]),
      contender('no ttl', [undefined], { atMost: 3 }),
    ],
  };
}

function waiting(what: 'size' | 'clear()', size: number, { baseline }: Settings): Comparison {
  const contender = (name: string, build?: string): Contender => ({
    name,
    target: build === undefined ? undefined : { atMost: 0.01, note: WAIT },
    async prepare() {
      const [master, zone] = await start(size, build);
      let longest = 0;
      async function run(): Promise<boolean> {
        fill(zone, 0.8, what === 'size' ? AT_ONCE : undefined);
        const end = await begin((stop, options) => master.run('count', stop, options));
        if (what === 'clear()') zone.clear();
        const left = zone.size;
        longest = Math.max(longest, await end());
        return left <= 100_000;
      }
      return {
        units: 1,
        expected: true,
        run,
        notes: () => ({ [WAIT]: longest }),
        close: () => master.quit(),
      };
    },
  });
  return {
    title: `Fill a zone of ${formatSize(size)}, and have ${what} remove all while a worker writes`,
    unit: 'filling',
    rounds: 1,
    contenders: [
      contender('cyclepool'),
      ...(baseline === undefined ? [] : [contender('baseline', baseline)]),
    ],
  };
}

function counting(sizes: number[]): Comparison {
  return {
    title: 'size, after four more entries have expired',
    unit: 'read',
    rounds: 3,
    contenders: sizes.map((size, i) => ({
      name: `a zone of ${formatSize(size)}`,
      target: i === 0 ? undefined : { atMost: 3 },
      async prepare() {
        const [master, zone] = await start(size);
        const expected = fill(zone, 0.5, HOUR);
        let next = 0;
        function run(): number {
          let least = Infinity;
          for (let read = 0; read < 100; read++) {
            for (let i = 0; i < 4; i++) zone.set(`brief ${next++}`, 1, AT_ONCE);
            least = Math.min(least, zone.size);
          }
          return least;
        }
        return { units: 100, expected, run, close: () => master.quit() };
      },
    })),
  };
}

function reading(length: number): Comparison {
  const contender = (name: string, writers: number, target?: Contender['target']): Contender => ({
    name,
    target,
    async prepare() {
      const [master, zone] = await start(32 * MIB);
      zone.set('snapshot', new Uint8Array(length));
      const rewrite = (): Promise<() => Promise<void>> =>
        begin((stop, options) => master.run('rewrite', { stop, length }, options));
      const ends = await Promise.all(Array.from({ length: writers }, rewrite));
      return {
        units: 10,
        expected: 10 * length,
        run: () =>
          Array.from({ length: 10 }, () => (zone.get('snapshot') as Uint8Array).length).reduce(
            (a, b) => a + b,
          ),
        close: () => Promise.all(ends.map((end) => end())).then(() => master.quit()),
      };
    },
  });
  return {
    title: 'get of 4 MB',
    unit: 'read',
    contenders: [contender('while two workers rewrite it', 2), contender('quiet', 0, { atMost: 10 })],
  };
}

export default (settings: Settings): Comparison[] => {
  const [small, medium, huge] = (settings.quick ? [1, 4, 16] : [16, 256, 1024]).map((size) => size * MIB);
  return [
    writing(small),
    writing(medium),
    waiting('size', huge, settings),
    waiting('clear()', huge, settings),
    counting([medium, small]),
    reading(4_000_000),
  ];
};
