// A request's worth of small allocations: begin, allocate and write one byte to each, free them all.

import { Heap } from 'cyclepool';
import { smallSizes } from '../random.js';
import type { Comparison, Contender, Trial } from '../suite.js';

const ARENA_SIZE = 16 * 2 ** 20;

/** Does one request, writing its number to each allocation, and reads the last one back. */
type Request = () => number;

/** Each closes over `sizes`, so that reading them costs all the same, whatever the compiler inlines. */
const CONTENDERS: Record<string, (sizes: Int32Array) => Request | Promise<Request>> = {
  cyclepool(sizes) {
    const heap = new Heap({ size: ARENA_SIZE });
    const { u8 } = heap;
    return () => {
      const pool = heap.createPool();
      let ptr = 0;
      for (let i = 0; i < sizes.length; i++) {
        ptr = pool.alloc(sizes[i]);
        u8[ptr] = i;
      }
      const last = u8[ptr];
      pool.destroy();
      return last;
    };
  },

  'bare pointer bump'(sizes) {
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
  let handler: Request;
  const run = (): number => {
    let sum = 0;
    for (let i = 0; i < requests; i++) sum += handler();
    return sum;
  };
  // Like a server's, this dispatcher has seen other handlers. Otherwise V8 merges the request into its
  // loop in some processes and not in others, and on Node 20 the pool takes a third longer if it does.
  for (handler of [() => 0, () => 1]) for (let i = 0; i < 100; i++) run();
  handler = request;
  return { units: requests * count, expected: requests * ((count - 1) & 255), run };
}

function comparison(count: number, targets: Record<string, Contender['target']>): Comparison {
  return {
    title: `Create, ${count.toLocaleString('en-US')} allocations of 8–263 bytes, destroy`,
    unit: 'allocation',
    contenders: Object.entries(CONTENDERS).map(([name, make]) => ({
      name,
      target: targets[name],
      prepare: async () => trial(await make(smallSizes(count)), count),
    })),
  };
}

export default (): Comparison[] => [
  comparison(100, {
    'bare pointer bump': { atMost: 2.5 },
    '@thi.ng/malloc, freeAll': { faster: 1.7 },
    'Buffer.allocUnsafe': { faster: 20 },
  }),
  comparison(4000, { '@thi.ng/malloc, freeAll': { faster: 1 } }),
];
