// The same on Piscina. A Map of objects is slow to clone, so its Map gives an index into arrays.

import { KEY_LENGTH, readFlights, type Share } from './flights.js';

export interface Groups {
  keys: string[];
  counts: Uint32Array;
  sums: Float64Array;
}

export default function group(share: Share): Groups {
  const text = Buffer.from(share.csv.buffer);
  const rows = new Map<string, number>();
  const [counts, sums]: number[][] = [[], []];
  readFlights(share, (start, delay) => {
    const key = text.toString('latin1', start, start + KEY_LENGTH);
    const row = rows.get(key);
    if (row === undefined) {
      rows.set(key, counts.length);
      counts.push(1);
      sums.push(delay);
    } else {
      counts[row]++;
      sums[row] += delay;
    }
  });
  return { keys: [...rows.keys()], counts: new Uint32Array(counts), sums: new Float64Array(sums) };
}
