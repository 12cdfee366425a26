// How a loop is cut. It must not depend on the team or the machine, or `reduce` would give other bits.

const MIN_PIECES = 64;
const MAX_PIECES = 1024;

/** Pieces must be many for uneven work and many cores, but each costs a claim and a call. So their number grows slowly. */
export function defaultGrain(count: number): number {
  const pieces = Math.min(Math.max(4 * Math.sqrt(count), MIN_PIECES), MAX_PIECES);
  return Math.max(Math.ceil(count / pieces), 1);
}

/** Exact for all safe integers, as a rounded quotient is not. */
export function countPieces(count: number, grain: number): number {
  const rest = count % grain;
  return (count - rest) / grain + (rest > 0 ? 1 : 0);
}
