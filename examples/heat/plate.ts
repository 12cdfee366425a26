// A square plate whose edges are kept at 0 degrees, and some of whose cells are kept hot.

export interface Plate {
  /** Cells on each side. */
  n: number;
  /** The temperature at which each cell is kept, or 0 if it is free. */
  heaters: Float64Array;
  /** The temperatures before and after a step, in turn. */
  grids: [Float64Array, Float64Array];
}

/** The flow has settled once no cell changes by more than this in a step. */
export const TOLERANCE = 1e-3;
const HEATERS = [
  { x: 0.3, y: 0.3, radius: 0.08, degrees: 100 },
  { x: 0.72, y: 0.4, radius: 0.05, degrees: 70 },
  { x: 0.5, y: 0.75, radius: 0.1, degrees: 85 },
];

export function placeHeaters(n: number): Float64Array {
  return Float64Array.from({ length: n * n }, (_, i) => {
    const [column, row] = [(i % n) / n, Math.floor(i / n) / n];
    return HEATERS.find(({ x, y, radius }) => Math.hypot(column - x, row - y) < radius)?.degrees ?? 0;
  });
}

/** Gives each free cell of some inner rows the mean of its neighbours. Returns the largest change. */
export function relaxRows({ n, heaters, grids }: Plate, step: number, from: number, to: number): number {
  const grid = grids[step % 2];
  const next = grids[1 - (step % 2)];
  let change = 0;
  for (let row = from + 1; row <= to; row++) {
    for (let i = row * n + 1; i < (row + 1) * n - 1; i++) {
      next[i] = heaters[i] || (grid[i - n] + grid[i + n] + grid[i - 1] + grid[i + 1]) / 4;
      change = Math.max(change, Math.abs(next[i] - grid[i]));
    }
  }
  return change;
}

/** On one thread. Returns how many steps it took. */
export function settleSerially(plate: Plate): number {
  let steps = 0;
  for (let change = Infinity; change > TOLERANCE; steps++) change = relaxRows(plate, steps, 0, plate.n - 2);
  return steps;
}
