// The sums lie in a table in the team's memory: a row of totals, and then a row for each piece of a round. After a
// round, each member adds up its share of the columns, from the first piece to the last. So the bits depend on the
// pieces, but not on how many a round has, or on who adds.

import { checkInteger, MAX_HEAP_SIZE } from '@cyclepool/core/internal';
import { CACHE_LINE, type TeamArrays } from './arrays.js';
import type { Crew } from './crew.js';
import { checkSynchronous, type LoopOptions, readLoop } from './loops.js';
import { REDUCE_ARRAY } from './operations.js';
import { countPieces, grainForSums } from './pieces.js';
import { ROUND_PIECES } from './words.js';

/** In float64s. No two rows, and no two members' columns, share one. */
const LINE = CACHE_LINE / 8;
/** The rows of a round may take this many bytes, or else two rows for each member, but at most a share of the heap. */
const ROUND_SIZE = 2 ** 21;
const ROWS_A_MEMBER = 2;
const MAX_SHARE_OF_HEAP = 1 / 4;

export function reduceArray(
  crew: Crew,
  arrays: TeamArrays,
  count: number,
  length: number,
  body: (from: number, to: number, sums: Float64Array) => unknown,
  options: LoopOptions,
): Float64Array {
  checkInteger('length', length, 0, MAX_HEAP_SIZE / 8);
  const loop = readLoop(REDUCE_ARRAY, count, body, options, length, () => grainForSums(count, length));
  const lines = Math.ceil(length / LINE);
  const stride = lines * LINE;
  const rows = countRows(crew.size, countPieces(count, loop.grain), stride * 8, arrays.heapSize);
  const room = arrays.allocate(crew, loop, (1 + rows) * stride * 8);
  const table = new Float64Array(room.buffer, room.address, (1 + rows) * stride);
  const [left, right] = [crew.rank, crew.rank + 1].map((rank) =>
    Math.min(Math.floor((lines * rank) / crew.size) * LINE, length),
  );
  table.fill(0, left, right);
  try {
    crew.run({
      operation: loop,
      maxPieces: rows,
      run(from, to, piece) {
        const start = (1 + piece) * stride;
        return checkSynchronous(body(from, to, table.subarray(start, start + length).fill(0)));
      },
      endRound(_numbers, _first, pieces) {
        for (let row = 1; row <= pieces; row++) addRow(table, row * stride, left, right);
        crew.meet(loop);
        return true;
      },
    });
    const totals = new Float64Array(table.subarray(0, length));
    arrays.releaseTogether(crew, loop, room);
    return totals;
  } finally {
    // After a failure the others may still be writing, so the table stays for as long as the team's arrays.
    if (crew.size === 1) arrays.release(room);
  }
}

function countRows(members: number, pieces: number, rowSize: number, heapSize: number): number {
  if (members === 1 || pieces === 0) return 1;
  const size = Math.min(
    Math.max(ROUND_SIZE, ROWS_A_MEMBER * members * rowSize),
    heapSize * MAX_SHARE_OF_HEAP,
  );
  return Math.min(Math.max(Math.floor(size / Math.max(rowSize, 1)), 1), pieces, ROUND_PIECES);
}

function addRow(table: Float64Array, start: number, left: number, right: number): void {
  for (let column = left; column < right; column++) table[column] += table[start + column];
}
