// What a call costs when its task only returns its input.

import { onBuilds, sumOfCalls, THREAD_POOLS, type ThreadPool } from '../pools.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';

interface Payload<T> {
  name: string;
  make(n: number): T;
  /** Gives `n` back. */
  read(value: T): number;
}

const recordOf = (id: number) => ({
  id,
  name: 'Ada Lovelace',
  email: 'ada@example.com',
  role: 'admin',
  active: true,
});
const RECORDS = Array.from({ length: 1000 }, (_, i) => recordOf(i));
// Through a Buffer, so that it is flat, as text that was read is.
const TEXT = Buffer.alloc(2 ** 20, 'a line of text\n').toString();

const NUMBER: Payload<number> = { name: 'A number', make: (n) => n, read: (n) => n };
const RECORD: Payload<{ id: number }> = {
  name: 'A record of five fields',
  make: recordOf,
  read: ({ id }) => id,
};
const TABLE: Payload<{ n: number; records: typeof RECORDS }> = {
  name: '1,000 records',
  make: (n) => ({ n, records: RECORDS }),
  read: ({ n, records }) => n + records[999].id - 999,
};
const STRING: Payload<{ n: number; text: string }> = {
  name: 'A string of 1 MiB',
  make: (n) => ({ n, text: TEXT }),
  read: ({ n, text }) => n + text.length - TEXT.length,
};

const { cyclepool, ...PEERS } = THREAD_POOLS;
type Targets = Partial<Record<keyof typeof PEERS | 'baseline', Contender['target']>>;

export default (settings: Settings): Comparison[] => {
  const comparison = <T>(
    { name, make, read }: Payload<T>,
    lanes: number,
    workers: number,
    calls: number,
    targets: Targets,
  ): Comparison => {
    const trial = ({ run, close }: ThreadPool): Trial => ({
      units: calls,
      expected: (calls * (calls - 1)) / 2,
      run: () => sumOfCalls(calls, lanes, (n) => run('echo', make(n)), read),
      close,
    });
    return {
      title: `${name}, ${lanes === 1 ? 'one call at a time' : `${lanes} in flight`}, ${workers} ${workers === 1 ? 'worker' : 'workers'}`,
      unit: 'call',
      contenders: [
        ...onBuilds(settings, async (start) => trial(await cyclepool(workers, start)), targets.baseline),
        ...Object.entries(PEERS).map(([peer, start]) => ({
          name: peer,
          target: targets[peer as keyof Targets],
          prepare: async () => trial(await start(workers)),
        })),
      ],
    };
  };
  const many = settings.quick ? 500 : 2000;
  const inFlight = { baseline: { faster: 1.5 }, Piscina: { faster: 20 }, postMessage: { faster: 1 } };
  return [
    comparison(NUMBER, 1, 1, 500, { Piscina: { faster: 5 } }),
    comparison(RECORD, 1, 1, 500, { Piscina: { faster: 4 } }),
    comparison(NUMBER, 64, 1, many, inFlight),
    comparison(NUMBER, 64, 2, many, inFlight),
    comparison(RECORD, 64, 2, many, { Piscina: { faster: 10 }, postMessage: { faster: 1 } }),
    comparison(TABLE, 1, 1, 20, { Piscina: { faster: 1 } }),
    comparison(STRING, 1, 1, 20, { Piscina: { faster: 1 } }),
  ];
};
