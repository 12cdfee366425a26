// What a server asks of a pool: tasks that wait, results in parts, and large inputs.

import { Worker } from 'node:worker_threads';
import { onBuilds, startPiscina, sumOfCalls, taskFile } from '../pools.js';
import type { Comparison, Settings, Trial } from '../suite.js';
import type { Part } from '../tasks/work.js';

const WAITING = 200;
const WAIT_MILLISECONDS = 20;
const CONCURRENCY = 50;
const INPUTS = 200;

function waiting(settings: Settings): Comparison {
  const trial = (call: () => Promise<number>, close: Trial['close']): Trial => ({
    units: 1,
    expected: WAITING,
    run: () => sumOfCalls(WAITING, WAITING, call),
    close,
  });
  return {
    title: `${WAITING} tasks that each await ${WAIT_MILLISECONDS} ms, 2 workers, ${CONCURRENCY} at a time in each`,
    unit: 'job',
    contenders: [
      ...onBuilds(settings, async (start) => {
        const master = await start(2, CONCURRENCY);
        return trial(
          () => master.run('wait', WAIT_MILLISECONDS),
          () => master.quit(),
        );
      }),
      {
        name: 'Piscina',
        target: { atMost: 1.1 },
        async prepare() {
          const piscina = await startPiscina(2, 'plain', CONCURRENCY);
          return trial(
            () => piscina.run(WAIT_MILLISECONDS, { name: 'wait' }),
            () => piscina.destroy(),
          );
        },
      },
    ],
  };
}

function streaming(settings: Settings, count: number, isRecord: boolean): Comparison {
  const request = { count, isRecord };
  const outline = { units: count, expected: (count * (count - 1)) / 2 };
  const idOf = (part: Part): number => (typeof part === 'number' ? part : part.id);
  return {
    title: `A stream of ${isRecord ? 'records of two fields' : 'numbers'}`,
    unit: 'part',
    contenders: [
      ...onBuilds(settings, async (start) => {
        const master = await start(1);
        const run = async (): Promise<number> => {
          let sum = 0;
          for await (const part of master.stream('parts', request)) sum += idOf(part);
          return sum;
        };
        return { ...outline, run, close: () => master.quit() };
      }),
      {
        // With a listener, and nothing to hold the worker back: the quickest that messages can do.
        name: 'one postMessage each',
        target: { faster: 3 },
        prepare() {
          const thread = new Worker(new URL(taskFile('bare-parts')));
          const run = (): Promise<number> =>
            new Promise((resolve) => {
              let sum = 0;
              thread.removeAllListeners('message').on('message', (part: Part | null) => {
                if (part === null) resolve(sum);
                else sum += idOf(part);
              });
              thread.postMessage(request);
            });
          return { ...outline, run, close: () => thread.terminate() };
        },
      },
    ],
  };
}

function sending(settings: Settings, isMoved: boolean): Comparison {
  const size = 64 * 1024;
  const trial = (call: (buffer: ArrayBuffer) => Promise<number>, close: Trial['close']): Trial => ({
    units: INPUTS,
    expected: INPUTS * size,
    run: () => sumOfCalls(INPUTS, 1, () => call(new ArrayBuffer(size))),
    close,
  });
  return {
    title: `An input of 64 KiB, ${isMoved ? 'by transfer' : 'cloned'}, one call at a time`,
    unit: 'call',
    contenders: [
      ...onBuilds(settings, async (start) => {
        const master = await start(1);
        return trial(
          (buffer) => master.run('measure', buffer, isMoved ? { transfer: [buffer] } : undefined),
          () => master.quit(),
        );
      }),
      {
        name: 'Piscina',
        target: { atMost: 2 },
        async prepare() {
          const piscina = await startPiscina(1);
          return trial(
            (buffer) =>
              piscina.run(buffer, {
                name: 'measure',
                transferList: isMoved ? ([buffer] as never) : undefined,
              }),
            () => piscina.destroy(),
          );
        },
      },
    ],
  };
}

export default (settings: Settings): Comparison[] => {
  const count = settings.quick ? 5000 : 50_000;
  return [
    waiting(settings),
    streaming(settings, count, false),
    streaming(settings, count, true),
    sending(settings, true),
    sending(settings, false),
  ];
};
