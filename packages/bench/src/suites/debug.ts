// What debug mode costs, in time and in JavaScript's heap.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { defineStruct, Heap, type Pool, startMaster } from 'cyclepool';
import { sumOfCalls, taskFile } from '../pools.js';
import { smallSizes } from '../random.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';
import type bench from '../tasks/module.js';

/** Its quarantine takes a quarter, and is full after some 6,000 allocations. */
const HEAP_SIZE = 4 * 2 ** 20;
/** A pool is reset after these. */
const SIZES = smallSizes(100);
const TURNS = 10;
const FRAMES = 4;
const LIVE = 10_000;
const KEPT = 'KiB kept';

/** Does the `i`th step of a turn, and gives `i` back. */
type Step = (i: number) => number;

const debugPool = (size = HEAP_SIZE): Pool => new Heap({ size, debug: true }).createPool();

function turns(step: Step, endTurn: () => void): Trial {
  const units = TURNS * SIZES.length;
  const run = (): number => {
    let sum = 0;
    for (let turn = 0; turn < TURNS; turn++) {
      for (let i = 0; i < SIZES.length; i++) sum += step(i);
      endTurn();
    }
    return sum;
  };
  return { units, expected: (units * (SIZES.length - 1)) / 2, run };
}

function allocating(pool: Pool): Step {
  const { u8 } = pool.heap;
  return (i) => {
    const ptr = pool.alloc(SIZES[i]);
    u8[ptr] = i;
    return u8[ptr];
  };
}

function inPool(name: string, stepIn: (pool: Pool) => Step): Contender {
  return {
    name,
    prepare() {
      const pool = debugPool();
      return turns(stepIn(pool), () => pool.reset());
    },
  };
}

/** Nothing reads these stacks, so V8 does not format them. */
function capturing(): Trial {
  Error.stackTraceLimit = FRAMES;
  const capture: Step = (i) => {
    const holder = { i };
    Error.captureStackTrace(holder);
    return holder.i;
  };
  return turns(capture, () => {});
}

function tasks(name: string, debug: boolean): Contender {
  const calls = 200;
  return {
    name,
    async prepare() {
      const master = await startMaster<typeof bench>({ modules: [taskFile('module')], workers: 1, debug });
      const run = (): Promise<number> => sumOfCalls(calls, 64, () => master.run('inTaskPool', 10));
      return { units: calls, expected: calls * 9, run, close: () => master.quit() };
    },
  };
}

/** What `work` adds to JavaScript's heap, in bytes that a full collection leaves. */
function bytesKeptBy(work: () => void): number {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const used = (): number => {
    collect();
    collect();
    return process.memoryUsage().heapUsed;
  };
  const before = used();
  work();
  return used() - before;
}

/** The notes are taken once, in a heap of their own. The time is that of further calls. */
function remembering(name: string, live: number, calls: number, target?: Contender['target']): Contender {
  return {
    name,
    target,
    prepare() {
      const pool = debugPool(4 * HEAP_SIZE);
      const scratch = pool.child();
      const trial = turns(allocating(scratch), () => scratch.reset());
      const bytes = bytesKeptBy(() => {
        for (let i = 0; i < live; i++) pool.alloc(8);
        for (let made = 0; made < calls; made += trial.units) trial.run();
      });
      return { ...trial, notes: () => ({ [KEPT]: bytes / 1024 }) };
    },
  };
}

function bytesForEach(count: number, size: number): number {
  const pool = debugPool(count * (size + 128));
  const bytes = bytesKeptBy(() => {
    for (let i = 0; i < count; i++) pool.alloc(size);
  });
  pool.destroy();
  return bytes / count;
}

function withCosts(contender: Contender): Contender {
  return {
    ...contender,
    prepare: async () => ({
      ...(await contender.prepare()),
      notes: () => ({
        'bytes for a live allocation': bytesForEach(5 * LIVE, 64),
        'for a large one': bytesForEach(LIVE, 4096),
      }),
    }),
  };
}

export default ({ quick }: Settings): Comparison[] => {
  // Enough to fill the quarantine, whose allocations are remembered too.
  const calls = 40_000;
  const times = quick ? 2 : 10;
  const first = `${calls.toLocaleString('en-US')} calls`;
  return [
    {
      title: 'Debug mode: 100 allocations with their sites, and a reset',
      unit: 'allocation',
      isInOneProcess: true,
      contenders: [
        withCosts(inPool('pool.alloc', allocating)),
        { name: `Error.captureStackTrace, ${FRAMES} frames`, target: { atMost: 2 }, prepare: capturing },
        inPool('pool.from', (pool) => {
          const sources = Array.from(SIZES, (size, i) => new Uint8Array(size).fill(i));
          return (i) => pool.from(sources[i])[0];
        }),
        inPool('Type.create', (pool) => {
          const Point = defineStruct('Point', { x: 'i32', y: 'f64' });
          return (i) => Point.create(pool, { x: i, y: 0.5 }).x;
        }),
      ],
    },
    {
      title: 'A task with 10 allocations, 64 in flight, 1 worker',
      unit: 'call',
      isInOneProcess: true,
      contenders: [tasks('debug mode', true), tasks('without it', false)],
    },
    {
      title: `Debug mode's memory, with ${LIVE.toLocaleString('en-US')} live allocations`,
      unit: 'allocation',
      rounds: 1,
      contenders: [
        remembering(first, LIVE, calls),
        remembering(`${times} times the calls`, LIVE, times * calls, {
          atMost: 1.1,
          against: first,
          note: KEPT,
        }),
        remembering(`${times} times the live allocations`, times * LIVE, calls),
      ],
    },
  ];
};
