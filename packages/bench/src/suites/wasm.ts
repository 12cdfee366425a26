// What the option wasm: true costs a program's other work.

import { type Master, startMaster } from 'cyclepool';
import { sumOfCalls, taskFile } from '../pools.js';
import type { Comparison, Trial } from '../suite.js';
import type bench from '../tasks/module.js';
import { REQUEST_SIZES } from '../tasks/work.js';

type Work = (master: Master<typeof bench>) => Omit<Trial, 'close'>;

function comparison(title: string, unit: string, workers: number, work: Work): Comparison {
  const prepare = (wasm: boolean) => async (): Promise<Trial> => {
    const master = await startMaster<typeof bench>({ modules: [taskFile('module')], workers, wasm });
    return { ...work(master), close: () => master.quit() };
  };
  return {
    title,
    unit,
    // The target is within the difference between two processes.
    rounds: 15,
    contenders: [
      { name: 'With wasm: true', prepare: prepare(true) },
      { name: 'Without', target: { atMost: 1.1 }, prepare: prepare(false) },
    ],
  };
}

const CALLS = 1000;
const REQUESTS = 2000;

const numbers =
  (lanes: number): Work =>
  (master) => ({
    units: CALLS,
    expected: CALLS,
    run: () => sumOfCalls(CALLS, lanes, () => master.run('echo', 1)),
  });

const views: Work = (master) => {
  const view = master.createPool().array(Uint8Array, 1024);
  return {
    units: CALLS,
    expected: CALLS * 1024,
    run: () => sumOfCalls(CALLS, 64, () => master.run('measure', view)),
  };
};

const allocation: Work = (master) => ({
  units: REQUESTS * REQUEST_SIZES.length,
  expected: REQUESTS * REQUEST_SIZES.length,
  run: () => master.run('requests', REQUESTS),
});

export default (): Comparison[] => [
  comparison('A number, one call at a time, 1 worker', 'call', 1, numbers(1)),
  comparison('A number, 64 in flight, 2 workers', 'call', 2, numbers(64)),
  comparison("A view of the master's pool, 64 in flight, 2 workers", 'call', 2, views),
  comparison('Allocation in a task', 'allocation', 1, allocation),
];
