// How a loop is cut. It must not depend on the team or the machine, or `reduce` would give other bits.

const MIN_PIECES = 64;
const MAX_PIECES = 1024;
const MIN_PIECES_OF_SUMS = 8;
/** So many additions do not matter, even beside a short loop. */
const CHEAP_SUMS = 2 ** 18;

/** Pieces must be many for uneven work and many cores, but each costs a claim and a call. So their number grows slowly. */
export function defaultGrain(count: number): number {
  const pieces = Math.min(Math.max(4 * Math.sqrt(count), MIN_PIECES), MAX_PIECES);
  return Math.max(Math.ceil(count / pieces), 1);
}

/** Each piece of a `reduceArray` also costs its `length`, to zero its sums and to add them. So long sums get fewer pieces. */
export function grainForSums(count: number, length: number): number {
  const pieces = Math.max(Math.max(count / 4, CHEAP_SUMS) / Math.max(length, 1), MIN_PIECES_OF_SUMS);
  return Math.max(defaultGrain(count), Math.ceil(count / pieces));
}

/** Exact for all safe integers, as a rounded quotient is not. */
export function countPieces(count: number, grain: number): number {
  const rest = count % grain;
  return (count - rest) / grain + (rest > 0 ? 1 : 0);
}
