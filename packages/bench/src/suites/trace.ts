// Replays what nginx did with its pools while it served real requests, writing one byte to each allocation.

import type { Cleanup, Heap, Pool } from 'cyclepool';
import {
  ALLOC,
  ALLOC_UNALIGNED,
  ALLOC_ZEROED,
  CANCEL,
  CLEANUP,
  CREATE,
  FREE,
  ITEM,
  OLD_SIZE,
  OP,
  POOL,
  RESIZE,
  type Recording,
  readServeRecording,
  SIZE,
  STEP,
} from '../recording.js';
import type { Comparison, Contender, Settings, Trial } from '../suite.js';

const ARENA_SIZE = 64 * 2 ** 20;

type Replay = (handler: () => void) => void;

function withPools(heap: Heap, { steps, allocations }: Recording): Replay {
  const { u8 } = heap;
  const pools: Pool[] = [];
  const cleanups: Cleanup[] = [];
  const pointers = new Int32Array(allocations);
  return (handler) => {
    for (let at = 0; at < steps.length; at += STEP) {
      const op = steps[at + OP];
      const item = steps[at + ITEM];
      const size = steps[at + SIZE];
      if (op === CREATE) {
        pools[steps[at + POOL]] = heap.createPool({ blockSize: size });
        continue;
      }
      const pool = pools[steps[at + POOL]];
      if (op <= ALLOC_ZEROED) {
        const ptr =
          op === ALLOC
            ? pool.alloc(size)
            : op === ALLOC_UNALIGNED
              ? pool.allocUnaligned(size)
              : pool.allocZeroed(size);
        if (size > 0) u8[ptr] = 1;
        pointers[item] = ptr;
      } else if (op === FREE) pool.free(pointers[item]);
      else if (op === RESIZE) pool.resize(pointers[item], steps[at + OLD_SIZE], size);
      else if (op === CLEANUP) cleanups[item] = pool.addCleanup(handler, size);
      else if (op === CANCEL) cleanups[item].cancel();
      else pool.destroy();
    }
  };
}

/** A general allocator, whose user has to keep each request's allocations and handlers in lists. */
interface Allocator<T> {
  alloc(size: number, zeroed: boolean): T;
  grow(item: T, size: number): T;
  free(item: T): void;
}

function withAllocator<T>(allocator: Allocator<T>, { steps, allocations }: Recording): Replay {
  type Waiting = { handler?: () => void; data?: T };
  const open: { items: number[]; waiting: Waiting[] }[] = [];
  const cleanups: Waiting[] = [];
  const live = new Array<T | undefined>(allocations).fill(undefined);
  const free = (item: number): void => {
    if (live[item] !== undefined) allocator.free(live[item]);
    live[item] = undefined;
  };
  return (handler) => {
    for (let at = 0; at < steps.length; at += STEP) {
      const op = steps[at + OP];
      const item = steps[at + ITEM];
      const size = steps[at + SIZE];
      if (op === CREATE) {
        open[steps[at + POOL]] = { items: [], waiting: [] };
        continue;
      }
      const { items, waiting } = open[steps[at + POOL]];
      if (op <= ALLOC_ZEROED) {
        live[item] = allocator.alloc(size, op === ALLOC_ZEROED);
        items.push(item);
      } else if (op === CLEANUP) {
        cleanups[item] = { handler, data: size > 0 ? allocator.alloc(size, false) : undefined };
        waiting.push(cleanups[item]);
      } else if (op === RESIZE) live[item] = allocator.grow(live[item] as T, size);
      else if (op === CANCEL) cleanups[item].handler = undefined;
      else if (op === FREE) free(item);
      else {
        // Newest first, which is the quickest order for @thi.ng/malloc.
        for (let cleanup = waiting.pop(); cleanup !== undefined; cleanup = waiting.pop()) {
          cleanup.handler?.();
          if (cleanup.data !== undefined) allocator.free(cleanup.data);
          cleanup.data = undefined;
        }
        while (items.length > 0) free(items.pop() as number);
      }
    }
  };
}

async function thingMalloc(): Promise<Allocator<number>> {
  const pool = new (await import('@thi.ng/malloc')).MemPool({ size: ARENA_SIZE });
  const u8 = new Uint8Array(pool.buf);
  return {
    alloc(size, zeroed) {
      const ptr = zeroed ? pool.calloc(size) : pool.malloc(size);
      if (size > 0) u8[ptr] = 1;
      return ptr;
    },
    grow: (ptr, size) => pool.realloc(ptr, size),
    free: (ptr) => pool.free(ptr),
  };
}

const buffers: Allocator<Buffer> = {
  alloc(size, zeroed) {
    const buffer = zeroed ? Buffer.alloc(size) : Buffer.allocUnsafe(size);
    if (size > 0) buffer[0] = 1;
    return buffer;
  },
  grow: (buffer, size) => Buffer.concat([buffer], size),
  free() {},
};

function trial(prepare: (recording: Recording) => Replay): Trial {
  const recording = readServeRecording();
  const replay = prepare(recording);
  let ran = 0;
  const handler = (): void => void ran++;
  return {
    units: recording.steps.length / STEP,
    expected: recording.cleanups,
    run() {
      ran = 0;
      replay(handler);
      return ran;
    },
  };
}

function pools(name: string, specifier: string, target?: Contender['target']): Contender {
  return {
    name,
    target,
    async prepare() {
      const { Heap }: typeof import('cyclepool') = await import(specifier);
      return trial((recording) => withPools(new Heap({ size: ARENA_SIZE }), recording));
    },
  };
}

export default ({ baseline }: Settings): Comparison[] => [
  {
    title: 'Replay of real nginx traffic',
    unit: 'call',
    contenders: [
      pools('cyclepool', 'cyclepool'),
      ...(baseline === undefined
        ? []
        : [pools('baseline', new URL('../../../dist/index.js', baseline).href, { faster: 1.5 })]),
      {
        name: '@thi.ng/malloc, free',
        target: { faster: 4 },
        async prepare() {
          const allocator = await thingMalloc();
          return trial((recording) => withAllocator(allocator, recording));
        },
      },
      {
        name: 'Buffer',
        target: { faster: 10 },
        prepare: () => trial((recording) => withAllocator(buffers, recording)),
      },
    ],
  },
];
