// The tasks, for cyclepool. plain.ts has their counterparts.

import { defineModule, type Heap } from 'cyclepool';
import { digest, fillRamp, gcTime, parts, REQUEST_SIZES, SCRATCH_LENGTHS, wait } from './work.js';

const BUMPED = new Uint8Array(new SharedArrayBuffer(2 ** 15));

function request(heap: Heap): number {
  const pool = heap.createPool();
  const { u8 } = heap;
  let sum = 0;
  for (let i = 0; i < REQUEST_SIZES.length; i++) {
    const ptr = pool.alloc(REQUEST_SIZES[i]);
    u8[ptr] = 1;
    sum += u8[ptr];
  }
  pool.destroy();
  return sum;
}

export default defineModule({
  name: 'bench',
  tasks: {
    echo: (value: number) => value,
    ramp: (length: number, { pool }) => fillRamp(pool.array(Float64Array, length)),
    requests(count: number, { pool }) {
      let sum = 0;
      for (let i = 0; i < count; i++) sum += request(pool.heap);
      return sum;
    },
    inTaskPool(count: number, { pool }) {
      const { u8 } = pool.heap;
      let ptr = 0;
      for (let i = 0; i < count; i++) {
        ptr = pool.alloc(REQUEST_SIZES[i]);
        u8[ptr] = i;
      }
      return u8[ptr];
    },
    bumped(count: number) {
      let top = 0;
      let ptr = 0;
      for (let i = 0; i < count; i++) {
        ptr = (top + 7) & ~7;
        top = ptr + REQUEST_SIZES[i];
        BUMPED[ptr] = i;
      }
      return BUMPED[ptr];
    },
    inBuffers(count: number) {
      let last = 0;
      for (let i = 0; i < count; i++) {
        const buffer = Buffer.allocUnsafe(REQUEST_SIZES[i]);
        buffer[0] = i;
        last = buffer[0];
      }
      return last;
    },
    scratch(_: undefined, { pool }) {
      const arrays = SCRATCH_LENGTHS.map((length) => fillRamp(pool.array(Float64Array, length)));
      return arrays.reduce((sum, array) => sum + array[array.length - 1], 0);
    },
    digest,
    gcTime,
    wait,
    parts,
    measure: (bytes: ArrayBuffer | Uint8Array) => bytes.byteLength,
  },
});
