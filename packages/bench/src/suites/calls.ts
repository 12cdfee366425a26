// What a call costs when its task only returns its input.

import { sumOfCalls, THREAD_POOLS } from '../pools.js';
import type { Comparison, Contender, Settings } from '../suite.js';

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

type Targets = Partial<Record<keyof typeof THREAD_POOLS, Contender['target']>>;

function comparison<T>(
  { name, make, read }: Payload<T>,
  lanes: number,
  calls: number,
  targets: Targets,
): Comparison {
  const workers = lanes === 1 ? 1 : 2;
  return {
    title: `${name}, ${lanes === 1 ? 'one call at a time, 1 worker' : `${lanes} in flight, 2 workers`}`,
    unit: 'call',
    contenders: Object.entries(THREAD_POOLS).map(([pool, start]) => ({
      name: pool,
      target: targets[pool as keyof Targets],
      async prepare() {
        const { run, close } = await start(workers);
        return {
          units: calls,
          expected: (calls * (calls - 1)) / 2,
          run: () => sumOfCalls(calls, lanes, (n) => run('echo', make(n)), read),
          close,
        };
      },
    })),
  };
}

export default ({ quick }: Settings): Comparison[] => [
  comparison(NUMBER, 1, 500, { Piscina: { faster: 5 } }),
  comparison(RECORD, 1, 500, { Piscina: { faster: 4 } }),
  comparison(NUMBER, 64, quick ? 500 : 2000, { Piscina: { faster: 20 }, postMessage: { faster: 1 } }),
  comparison(RECORD, 64, quick ? 500 : 2000, { Piscina: { faster: 10 }, postMessage: { faster: 1 } }),
  comparison(TABLE, 1, 20, { Piscina: { faster: 1 } }),
  comparison(STRING, 1, 20, { Piscina: { faster: 1 } }),
];
