// One hand-made chunk of the CSV, for Piscina.

import { Piscina } from 'piscina';
import { parseToArray } from './output-loops.js';

export default function parseChunk({
  csv,
  from,
  to,
}: {
  csv: Uint8Array;
  from: number;
  to: number;
}): unknown {
  // Room for the most fields that there can be. The pages that stay untouched cost nothing, and nothing is copied.
  const array = new Float64Array(Math.ceil((to - from) / 2));
  return Piscina.move(array.subarray(0, parseToArray(csv, from, to, array)));
}
