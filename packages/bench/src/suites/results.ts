// A round trip in which the worker writes every element of a Float64Array and returns it.

import { formatSize } from '@cyclepool/cli/report/format.js';
import { onBaseline, type StartCyclepool, startCyclepool, startPiscina, sumOfCalls } from '../pools.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const RUN = 'cyclepool, run';
const TRANSFER = 'Piscina, transfer';

type Targets = Record<'run' | 'transfer', Contender['target']>;

function contenders(
  settings: Settings,
  bytes: number,
  units: number,
  lanes: number,
  targets: Targets,
): Contender[] {
  const length = bytes / 8;
  const workers = lanes === 1 ? 1 : 2;
  const trial = <T>(call: () => Promise<T>, read: (result: T) => number, close: () => unknown): Trial => ({
    units,
    expected: units * (length - 1),
    run: () => sumOfCalls(units, lanes, call, read),
    close,
  });
  const last = (array: Float64Array): number => array[length - 1];
  const onPiscina = (tasks: string, name: string) => async (): Promise<Trial> => {
    const piscina = await startPiscina(workers, tasks);
    return trial(
      () => piscina.run(length, { name }),
      last,
      () => piscina.destroy(),
    );
  };
  const borrowing = async (start: StartCyclepool): Promise<Trial> => {
    const master = await start(workers);
    return trial(
      () => master.borrow('ramp', length),
      (lease) => {
        const value = last(lease.value);
        lease.release();
        return value;
      },
      () => master.quit(),
    );
  };
  const running = async (start: StartCyclepool): Promise<Trial> => {
    const master = await start(workers);
    return trial(
      () => master.run('ramp', length),
      last,
      () => master.quit(),
    );
  };
  return [
    { name: 'cyclepool, borrow', prepare: () => borrowing(startCyclepool) },
    { name: RUN, target: targets.run, prepare: () => running(startCyclepool) },
    ...onBaseline(settings, borrowing, { faster: 1 }, 'baseline, borrow'),
    ...onBaseline(settings, running, { faster: 1, for: RUN }, 'baseline, run'),
    { name: TRANSFER, target: targets.transfer, prepare: onPiscina('transfer', 'default') },
    { name: 'Piscina, clone', prepare: onPiscina('plain', 'ramp') },
  ];
}

export default (settings: Settings): Comparison[] => {
  const { quick } = settings;
  const sizes = quick
    ? [KiB, MiB, 16 * MiB]
    : [KiB, 4 * KiB, 16 * KiB, 64 * KiB, 256 * KiB, MiB, 4 * MiB, 16 * MiB];
  const oneAtATime = sizes.map((bytes): Comparison => {
    // A sample is many calls, so that it has its share of the page faults and collections that come in bursts.
    const units = quick ? 2 : Math.min(Math.max((128 * MiB) / bytes, 16), 512);
    const targets = { run: { atMost: 1.3, against: TRANSFER }, transfer: { faster: 1 } };
    return {
      title: `Returning ${formatSize(bytes)}`,
      unit: 'call',
      point: { chart: 'size', x: bytes },
      contenders: contenders(settings, bytes, units, 1, targets),
    };
  });
  const targets = { run: { faster: 8, against: TRANSFER }, transfer: { faster: 8 } };
  const title = 'Returning 1 KiB, 64 in flight, 2 workers';
  return [
    ...oneAtATime,
    { title, unit: 'call', contenders: contenders(settings, KiB, quick ? 200 : 2000, 64, targets) },
  ];
};
