// The loops of the team-output suite. Those that write have two forms: for a collect's `out`, and for a plain array.

interface Out {
  push(value: number): void;
}

const ZERO = 48;
const POINT = 46;
export const DIMENSIONS = 3;
/** For each centre, the sums of its points' coordinates, and then their number. */
export const SUMS_A_CENTRE = DIMENSIONS + 1;

/** A field belongs to the piece that it starts in. Commas and line ends come before the point in ASCII. */
function firstField(csv: Uint8Array, from: number): number {
  let at = from;
  while (at > 0 && csv[at - 1] >= POINT) at++;
  return at;
}

export function parseToOut(csv: Uint8Array, from: number, to: number, out: Out): void {
  for (let at = firstField(csv, from); at < to; ) {
    let digits = 0;
    let scale = 1;
    let byte = csv[at++];
    for (; byte >= ZERO; byte = csv[at++]) digits = digits * 10 + byte - ZERO;
    if (byte === POINT)
      for (byte = csv[at++]; byte >= ZERO; byte = csv[at++], scale *= 10) digits = digits * 10 + byte - ZERO;
    out.push(digits / scale);
  }
}

/** Returns how many it has written. */
export function parseToArray(csv: Uint8Array, from: number, to: number, array: Float64Array): number {
  let length = 0;
  for (let at = firstField(csv, from); at < to; ) {
    let digits = 0;
    let scale = 1;
    let byte = csv[at++];
    for (; byte >= ZERO; byte = csv[at++]) digits = digits * 10 + byte - ZERO;
    if (byte === POINT)
      for (byte = csv[at++]; byte >= ZERO; byte = csv[at++], scale *= 10) digits = digits * 10 + byte - ZERO;
    array[length++] = digits / scale;
  }
  return length;
}

export function filterToOut(values: Int32Array, limit: number, from: number, to: number, out: Out): void {
  for (let i = from; i < to; i++) if (values[i] < limit) out.push(values[i]);
}

export function filterToArray(values: Int32Array, limit: number, array: Int32Array): number {
  let length = 0;
  for (let i = 0, end = values.length; i < end; i++) if (values[i] < limit) array[length++] = values[i];
  return length;
}

/** Adds each point to the sums of its nearest centre. */
export function assignPoints(
  points: Float64Array,
  centres: Float64Array,
  from: number,
  to: number,
  sums: Float64Array,
): void {
  const count = centres.length / DIMENSIONS;
  for (let i = from * DIMENSIONS; i < to * DIMENSIONS; i += DIMENSIONS) {
    const x = points[i];
    const y = points[i + 1];
    const z = points[i + 2];
    let nearest = 0;
    let least = Infinity;
    for (let centre = 0, at = 0; centre < count; centre++, at += DIMENSIONS) {
      const dx = x - centres[at];
      const dy = y - centres[at + 1];
      const dz = z - centres[at + 2];
      const distance = dx * dx + dy * dy + dz * dz;
      if (distance < least) {
        least = distance;
        nearest = centre * SUMS_A_CENTRE;
      }
    }
    sums[nearest] += x;
    sums[nearest + 1] += y;
    sums[nearest + 2] += z;
    sums[nearest + DIMENSIONS]++;
  }
}

export function search(values: Int32Array, wanted: number, from: number, to: number): number {
  for (let i = from; i < to; i++) if (values[i] === wanted) return i;
  return -1;
}
