// The team-output suite's tasks, for cyclepool.

import { defineModule } from 'cyclepool';
import {
  assignPoints,
  DIMENSIONS,
  filterToArray,
  filterToOut,
  parseToArray,
  parseToOut,
  SUMS_A_CENTRE,
  search,
} from './output-loops.js';

interface Filter {
  values: Int32Array;
  limit: number;
}

interface Arrays {
  length: number;
  steps: number;
}

/** Gives 1 if an element is zero, and spoils it for the next array in that place. */
function spoil(array: Float64Array): number {
  return ++array[array.length - 1];
}

export default defineModule({
  name: 'output',
  tasks: {
    parse: (csv: Uint8Array, _, team) =>
      team.collect(csv.length, Float64Array, (from, to, out) => parseToOut(csv, from, to, out)),
    plainParse: ({ csv, array }: { csv: Uint8Array; array: Float64Array }) =>
      parseToArray(csv, 0, csv.length, array),
    filter: ({ values, limit }: Filter, _, team) =>
      team.collect(values.length, Int32Array, (from, to, out) => filterToOut(values, limit, from, to, out)),
    plainFilter: ({ values, limit, array }: Filter & { array: Int32Array }) =>
      filterToArray(values, limit, array),
    collectOtherTypes(_input: undefined, _, team) {
      for (const type of [Uint8Array, Int16Array, Uint16Array, Uint32Array, Float32Array, Float64Array])
        team.collect(1e4, type as Float64ArrayConstructor, (from, to, out) => {
          for (let i = from; i < to; i++) out.push(i);
        });
    },
    kMeansStep: ({ points, centres }: { points: Float64Array; centres: Float64Array }, _, team) =>
      team.reduceArray(
        points.length / DIMENSIONS,
        (centres.length / DIMENSIONS) * SUMS_A_CENTRE,
        (from, to, sums) => assignPoints(points, centres, from, to, sums),
      ),
    find: ({ values, wanted }: { values: Int32Array; wanted: number }, _, team) =>
      team.find(values.length, (from, to) => search(values, wanted, from, to)),
    teamArrays({ length, steps }: Arrays, _, team) {
      let sum = 0;
      for (let step = 0; step < steps; step++) {
        const array = team.array(Float64Array, length);
        if (team.rank === 0) sum += spoil(array);
        team.free(array);
      }
      return sum;
    },
    poolArrays({ length, steps }: Arrays, { pool }) {
      let sum = 0;
      for (let step = 0; step < steps; step++) {
        const array = pool.array(Float64Array, length);
        sum += spoil(array);
        pool.free(array.byteOffset);
      }
      return sum;
    },
  },
});
