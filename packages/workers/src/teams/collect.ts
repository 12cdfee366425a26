// Each member writes the output of its pieces to a spool in its own heap, and tells the others only how long each is.
// So all know where each piece belongs. Then member 0 allocates the array, and each copies its own pieces there.

import type { TypedArray } from '@cyclepool/core/internal';
import { copyBytes } from '@cyclepool/core/internal';
import type { ArrayType, TeamArrays } from './arrays.js';
import type { Crew } from './crew.js';
import { checkSynchronous, type LoopOptions, readLoop } from './loops.js';
import { COLLECT, type Operation } from './operations.js';
import { Output } from './output.js';
import { Spool } from './spool.js';

type Body = (from: number, to: number, out: Output) => unknown;

export function collect(
  crew: Crew,
  arrays: TeamArrays,
  count: number,
  type: ArrayType,
  body: Body,
  options: LoopOptions,
): TypedArray {
  const loop = readLoop(COLLECT, count, body, options, arrays.indexOf(type));
  const width = type.BYTES_PER_ELEMENT;
  const spool = new Spool(arrays.heap, type);
  try {
    const { total, runs } = fill(crew, loop, body, spool);
    const room = arrays.allocate(crew, loop, total * width);
    const target = new Uint8Array(room.buffer, room.address, total * width);
    const { u8 } = arrays.heap;
    for (let i = 0; i < runs.length; i += 2) {
      let at = runs[i] * width;
      spool.read(runs[i + 1] * width, (start, end) => {
        copyBytes(target, at, u8, start, end);
        at += end - start;
      });
    }
    crew.meet(loop);
    return arrays.give(crew, room, type, total);
  } finally {
    spool.destroy();
  }
}

/** Runs the loop. `runs` has a place in the array, and then a length, for each part of the spool in turn. */
function fill(crew: Crew, loop: Operation, body: Body, spool: Spool): { total: number; runs: number[] } {
  const runs: number[] = [];
  /** Its pieces of this round that have output, and where each of the round's belongs. */
  const own: number[] = [];
  const places: number[] = [];
  let total = 0;
  crew.run({
    operation: loop,
    maxPieces: Infinity,
    run(from, to, piece) {
      const before = spool.length;
      const out = new Output(spool);
      try {
        checkSynchronous(body(from, to, out));
      } finally {
        Output.close(out);
      }
      if (spool.length > before) own.push(piece);
      return spool.length - before;
    },
    endRound(lengths, first, pieces) {
      for (let piece = 0; piece < pieces; piece++) {
        places[piece] = total;
        total += lengths[first + piece];
      }
      for (const piece of own) {
        const last = runs.length - 1;
        if (last > 0 && runs[last - 1] + runs[last] === places[piece]) runs[last] += lengths[first + piece];
        else runs.push(places[piece], lengths[first + piece]);
      }
      own.length = 0;
      return true;
    },
  });
  return { total, runs };
}
