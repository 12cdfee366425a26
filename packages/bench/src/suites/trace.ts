// Replays what nginx did with its pools while it served real requests, writing one byte to each allocation.

import { type Cleanup, Heap, type Pool } from 'cyclepool';
import {
  ALLOC,
  ALLOC_UNALIGNED,
  ALLOC_ZEROED,
  CANCEL,
  CLEANUP,
  CREATE,
  FREE,
  RESIZE,
  readServeRecording,
  type Step,
} from '../recording.js';
import type { Comparison, Trial } from '../suite.js';

const ARENA_SIZE = 64 * 2 ** 20;

type Replay = (steps: Step[], handler: () => void) => void;

function withPools(): Replay {
  const heap = new Heap({ size: ARENA_SIZE });
  const { u8 } = heap;
  const open: { pool: Pool; items: number[]; cleanups: Cleanup[] }[] = [];
  return (steps, handler) => {
    for (let i = 0; i < steps.length; i++) {
      const { op, pool: id, item, size, oldSize } = steps[i];
      if (op === CREATE) {
        open[id] = { pool: heap.createPool({ blockSize: size }), items: [], cleanups: [] };
        continue;
      }
      const { pool, items, cleanups } = open[id];
      if (op <= ALLOC_ZEROED) {
        const ptr =
          op === ALLOC
            ? pool.alloc(size)
            : op === ALLOC_UNALIGNED
              ? pool.allocUnaligned(size)
              : pool.allocZeroed(size);
        if (size > 0) u8[ptr] = 1;
        items.push(ptr);
      } else if (op === FREE) pool.free(items[item]);
      else if (op === RESIZE) pool.resize(items[item], oldSize, size);
      else if (op === CLEANUP) cleanups.push(pool.addCleanup(handler, size));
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

function withAllocator<T>(allocator: Allocator<T>): Replay {
  const open: { items: (T | undefined)[]; cleanups: { handler?: () => void; data?: T }[] }[] = [];
  return (steps, handler) => {
    for (let i = 0; i < steps.length; i++) {
      const { op, pool: id, item, size } = steps[i];
      if (op === CREATE) {
        open[id] = { items: [], cleanups: [] };
        continue;
      }
      const { items, cleanups } = open[id];
      if (op <= ALLOC_ZEROED) items.push(allocator.alloc(size, op === ALLOC_ZEROED));
      else if (op === RESIZE) items[item] = allocator.grow(items[item] as T, size);
      else if (op === CLEANUP)
        cleanups.push({ handler, data: size > 0 ? allocator.alloc(size, false) : undefined });
      else if (op === CANCEL) cleanups[item].handler = undefined;
      else if (op === FREE) {
        if (items[item] !== undefined) allocator.free(items[item]);
        items[item] = undefined;
      } else {
        // Newest first, which is the quickest order for @thi.ng/malloc.
        for (let cleanup = cleanups.pop(); cleanup !== undefined; cleanup = cleanups.pop()) {
          cleanup.handler?.();
          if (cleanup.data !== undefined) allocator.free(cleanup.data);
        }
        while (items.length > 0) {
          const last = items.pop();
          if (last !== undefined) allocator.free(last);
        }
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

function trial(replay: Replay): Trial {
  const { steps, cleanups } = readServeRecording();
  return {
    units: steps.length,
    expected: cleanups,
    run() {
      let ran = 0;
      replay(steps, () => void ran++);
      return ran;
    },
  };
}

export default (): Comparison[] => [
  {
    title: 'Replay of real nginx traffic',
    unit: 'call',
    contenders: [
      { name: 'cyclepool', prepare: () => trial(withPools()) },
      {
        name: '@thi.ng/malloc, free',
        target: { faster: 4 },
        prepare: async () => trial(withAllocator(await thingMalloc())),
      },
      { name: 'Buffer', target: { faster: 10 }, prepare: () => trial(withAllocator(buffers)) },
    ],
  },
];
