// A round trip in which the worker writes every element of a Float64Array and returns it.

import { startCyclepool, startPiscina, sumOfCalls } from '../pools.js';
import { formatSize } from '../report/cells.js';
import type { Comparison, Settings, Trial } from '../suite.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const TARGETS: Record<number, number> = { [MiB]: 2, [16 * MiB]: 4 };

function comparison(bytes: number, quick: boolean): Comparison {
  const length = bytes / 8;
  // A sample is many calls, so that it has its share of the page faults and collections that come in bursts.
  const units = quick ? 2 : Math.min(Math.max((128 * MiB) / bytes, 16), 512);
  const trial = (call: () => Promise<number>, close: () => unknown): Trial => ({
    units,
    expected: units * (length - 1),
    run: () => sumOfCalls(units, 1, call),
    close,
  });
  const onPiscina = (tasks: string, name: string) => async (): Promise<Trial> => {
    const piscina = await startPiscina(1, tasks);
    return trial(
      async () => (await piscina.run(length, { name }))[length - 1],
      () => piscina.destroy(),
    );
  };
  return {
    title: `Returning ${formatSize(bytes)}`,
    unit: 'call',
    point: { chart: 'size', x: bytes },
    contenders: [
      {
        name: 'cyclepool, borrow',
        async prepare() {
          const master = await startCyclepool(1);
          const run = async (): Promise<number> => {
            using lease = await master.borrow('ramp', length);
            return lease.value[length - 1];
          };
          return trial(run, () => master.quit());
        },
      },
      {
        name: 'cyclepool, run',
        async prepare() {
          const master = await startCyclepool(1);
          return trial(
            async () => (await master.run('ramp', length))[length - 1],
            () => master.quit(),
          );
        },
      },
      {
        name: 'Piscina, transfer',
        target: bytes in TARGETS ? { faster: TARGETS[bytes] } : undefined,
        prepare: onPiscina('transfer', 'default'),
      },
      { name: 'Piscina, clone', prepare: onPiscina('plain', 'ramp') },
    ],
  };
}

export default ({ quick }: Settings): Comparison[] =>
  (quick ? [KiB, MiB, 16 * MiB] : [KiB, 4 * KiB, 16 * KiB, 64 * KiB, 256 * KiB, MiB, 4 * MiB, 16 * MiB]).map(
    (bytes) => comparison(bytes, quick),
  );
