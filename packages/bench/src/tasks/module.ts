// The tasks, for cyclepool. plain.ts has their counterparts.

import { defineModule, type Heap } from 'cyclepool';
import { fillRamp, gcTime, parts, REQUEST_SIZES, SCRATCH_LENGTHS, wait } from './work.js';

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
    scratch(_: undefined, { pool }) {
      const arrays = SCRATCH_LENGTHS.map((length) => fillRamp(pool.array(Float64Array, length)));
      return arrays.reduce((sum, array) => sum + array[array.length - 1], 0);
    },
    gcTime,
    wait,
    parts,
    measure: (buffer: ArrayBuffer) => buffer.byteLength,
  },
});
