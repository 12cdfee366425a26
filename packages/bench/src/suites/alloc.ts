// A request's worth of small allocations: begin, allocate and write one byte to each, free them all.

import type { Heap, Pool } from 'cyclepool';
import { importBuild, startCyclepool } from '../pools.js';
import { smallSizes } from '../random.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';

const ARENA_SIZE = 16 * 2 ** 20;

/** Does one request, writing its number to each allocation, and reads the last one back. */
type Request = () => number;

/** `open` gets the request's pool. A process has one contender, so V8 sees one such function, as in a user's loop. */
async function pooled(
  sizes: Int32Array,
  open: (heap: Heap, parent: Pool) => Pool,
  baseline?: string,
): Promise<Request> {
  const heap = new (await importBuild(baseline)).Heap({ size: ARENA_SIZE });
  const parent = heap.createPool();
  const { u8 } = heap;
  return () => {
    const pool = open(heap, parent);
    let ptr = 0;
    for (let i = 0; i < sizes.length; i++) {
      ptr = pool.alloc(sizes[i]);
      u8[ptr] = i;
    }
    const last = u8[ptr];
    pool.destroy();
    return last;
  };
}

const BUMP = 'bare pointer bump';
const handler = (): void => {};

/** Each closes over `sizes`, so that reading them costs all the same, whatever the compiler inlines. */
const CONTENDERS: Record<string, (sizes: Int32Array, baseline?: string) => Request | Promise<Request>> = {
  cyclepool: (sizes) => pooled(sizes, (heap) => heap.createPool()),
  baseline: (sizes, baseline) => pooled(sizes, (heap) => heap.createPool(), baseline),
  'with a name': (sizes) => pooled(sizes, (heap) => heap.createPool({ name: 'request' })),
  'a child': (sizes) => pooled(sizes, (_, parent) => parent.child()),
  'with one cleanup': (sizes) =>
    pooled(sizes, (heap) => {
      const pool = heap.createPool();
      pool.addCleanup(handler);
      return pool;
    }),

  [BUMP](sizes) {
    const u8 = new Uint8Array(new SharedArrayBuffer(ARENA_SIZE));
    return () => {
      let top = 0;
      let ptr = 0;
      for (let i = 0; i < sizes.length; i++) {
        ptr = (top + 7) & ~7;
        top = ptr + sizes[i];
        u8[ptr] = i;
      }
      return u8[ptr];
    };
  },

  async '@thi.ng/malloc, freeAll'(sizes) {
    const pool = new (await import('@thi.ng/malloc')).MemPool({ size: ARENA_SIZE });
    const u8 = new Uint8Array(pool.buf);
    return () => {
      let ptr = 0;
      for (let i = 0; i < sizes.length; i++) {
        ptr = pool.malloc(sizes[i]);
        u8[ptr] = i;
      }
      const last = u8[ptr];
      pool.freeAll();
      return last;
    };
  },

  'Buffer.allocUnsafe': (sizes) => collected(sizes, (size) => Buffer.allocUnsafe(size)),

  async 'typedarray-pool'(sizes) {
    const pool = (await import('typedarray-pool')).default;
    const live: Uint8Array[] = [];
    return () => {
      for (let i = 0; i < sizes.length; i++) {
        live[i] = pool.mallocUint8(sizes[i]);
        live[i][0] = i;
      }
      const last = live[sizes.length - 1][0];
      for (const array of live) pool.freeUint8(array);
      return last;
    };
  },

  'new Uint8Array': (sizes) => collected(sizes, (size) => new Uint8Array(size)),
};

function collected(sizes: Int32Array, allocate: (size: number) => Uint8Array): Request {
  return () => {
    let array = allocate(sizes[0]);
    array[0] = 0;
    for (let i = 1; i < sizes.length; i++) {
      array = allocate(sizes[i]);
      array[0] = i;
    }
    return array[0];
  };
}

function trial(request: Request, count: number): Trial {
  const requests = 20_000 / count;
  const run = (): number => {
    let sum = 0;
    for (let i = 0; i < requests; i++) sum += request();
    return sum;
  };
  return { units: requests * count, expected: requests * ((count - 1) & 255), run };
}

function comparison(
  count: number,
  { baseline }: Settings,
  targets: Record<string, Contender['target']>,
): Comparison {
  const all = baseline === undefined ? targets : { ...targets, baseline: { faster: 1 } };
  return {
    title: `Create, ${count.toLocaleString('en-US')} allocations of 8–263 bytes, destroy`,
    unit: 'allocation',
    contenders: Object.entries(all).map(([name, target]) => ({
      name,
      target,
      prepare: async () => trial(await CONTENDERS[name](smallSizes(count), baseline), count),
    })),
  };
}

/** Each request is a task, timed from the master: the handing over of its input and result is included. */
function inMap(
  name: string,
  task: 'inTaskPool' | 'bumped' | 'inBuffers',
  target?: Contender['target'],
): Contender {
  const inputs = Array.from({ length: 20_000 }, () => 100);
  return {
    name,
    target,
    async prepare() {
      const master = await startCyclepool(1);
      const run = async (): Promise<number> => {
        let sum = 0;
        for await (const last of master.map(task as 'bumped', inputs)) sum += last;
        return sum;
      };
      return { units: inputs.length * 100, expected: inputs.length * 99, run, close: () => master.quit() };
    },
  };
}

const NEAR_THE_BUMP = { atMost: 3, against: BUMP };

export default (settings: Settings): Comparison[] => [
  comparison(100, settings, {
    cyclepool: undefined,
    'with a name': NEAR_THE_BUMP,
    'a child': NEAR_THE_BUMP,
    'with one cleanup': NEAR_THE_BUMP,
    [BUMP]: { atMost: 2.5 },
    '@thi.ng/malloc, freeAll': { faster: 1.7 },
    'Buffer.allocUnsafe': { faster: 20 },
    'typedarray-pool': undefined,
    'new Uint8Array': undefined,
  }),
  {
    title: 'The same, as tasks of map on one worker',
    unit: 'allocation',
    contenders: [
      inMap('task.pool', 'inTaskPool'),
      inMap(BUMP, 'bumped', { atMost: 3 }),
      inMap('Buffer.allocUnsafe', 'inBuffers'),
    ],
  },
  comparison(4000, settings, {
    cyclepool: undefined,
    [BUMP]: undefined,
    '@thi.ng/malloc, freeAll': { faster: 1.3 },
    'Buffer.allocUnsafe': undefined,
  }),
];
