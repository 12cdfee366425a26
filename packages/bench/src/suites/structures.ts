// Where plain JavaScript is the obvious alternative.

import { Heap } from 'cyclepool';
import { seeded } from '../random.js';
import type { Comparison, Trial } from '../suite.js';

const ARRAYS = 100;

function arrays(length: number): Comparison {
  const trial = (run: () => number): Trial => ({ units: ARRAYS, expected: ARRAYS, run });
  const touch = (array: Float64Array): number => ++array[length - 1];
  return {
    title: `A zeroed Float64Array of ${length.toLocaleString('en-US')} elements`,
    unit: 'array',
    contenders: [
      {
        name: 'pool.array',
        prepare() {
          const heap = new Heap();
          return trial(() => {
            const pool = heap.createPool();
            let sum = 0;
            for (let i = 0; i < ARRAYS; i++) sum += touch(pool.array(Float64Array, length));
            pool.destroy();
            return sum;
          });
        },
      },
      {
        name: 'new Float64Array',
        prepare: () =>
          trial(() => {
            let sum = 0;
            for (let i = 0; i < ARRAYS; i++) sum += touch(new Float64Array(length));
            return sum;
          }),
      },
    ],
  };
}

function listInPool(heap: Heap, values: Int32Array): number {
  const pool = heap.createPool();
  const { i32 } = heap;
  let head = 0;
  for (let i = 0; i < values.length; i++) {
    const node = pool.alloc(8) >> 2;
    i32[node] = values[i];
    i32[node + 1] = head;
    head = node;
  }
  let sum = 0;
  for (let node = head; node !== 0; node = i32[node + 1]) sum += i32[node];
  pool.destroy();
  return sum;
}

function listOfObjects(values: Int32Array): number {
  type Link = { value: number; next: Link } | undefined;
  let head: Link;
  for (let i = 0; i < values.length; i++) head = { value: values[i], next: head };
  let sum = 0;
  for (let node = head; node !== undefined; node = node.next) sum += node.value;
  return sum;
}

function list(nodes: number): Comparison {
  const trial = (sumOf: (values: Int32Array) => number): Trial => {
    const random = seeded(3);
    const values = Int32Array.from({ length: nodes }, () => random(100));
    const lists = Math.ceil(10_000 / nodes);
    const run = (): number => {
      let sum = 0;
      for (let i = 0; i < lists; i++) sum += sumOf(values);
      return sum;
    };
    return { units: nodes * lists, expected: lists * values.reduce((a, b) => a + b), run };
  };
  return {
    title: `Build, walk and drop a linked list of ${nodes.toLocaleString('en-US')} nodes`,
    unit: 'node',
    contenders: [
      {
        name: 'in a pool',
        prepare() {
          const heap = new Heap();
          return trial((values) => listInPool(heap, values));
        },
      },
      { name: 'JavaScript objects', prepare: () => trial(listOfObjects) },
    ],
  };
}

export default (): Comparison[] => [arrays(4), arrays(1000), list(10), list(1_000_000)];
