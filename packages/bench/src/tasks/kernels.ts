// The loops of the parallel suite, for all its JavaScript contenders. loops.c has the same in C.

const MANDELBROT_STEPS = 200;

export function fillGrid(grid: Float64Array, from: number, to: number): void {
  for (let i = from; i < to; i++) grid[i] = 1 + (i % 17);
}

/** One Jacobi step over some of the inner rows. Returns the largest change. */
export function relaxRows(
  grid: Float64Array,
  next: Float64Array,
  n: number,
  from: number,
  to: number,
): number {
  let change = 0;
  for (let row = from + 1; row <= to; row++) {
    for (let i = row * n + 1, end = i + n - 2; i < end; i++) {
      const value = 0.25 * (grid[i - n] + grid[i + n] + grid[i - 1] + grid[i + 1]);
      const difference = Math.abs(value - grid[i]);
      if (difference > change) change = difference;
      next[i] = value;
    }
  }
  return change;
}

/** Counts the steps for some rows of a view that is off centre, so that its halves are uneven too. */
export function mandelbrotRows(n: number, from: number, to: number): number {
  let total = 0;
  for (let row = from; row < to; row++) {
    for (let column = 0; column < n; column++) {
      const re = -2 + (2.5 * column) / n;
      const im = -0.5 + (2 * row) / n;
      let steps = 0;
      for (let x = 0, y = 0; steps < MANDELBROT_STEPS && x * x + y * y <= 4; steps++) {
        const nextX = x * x - y * y + re;
        y = 2 * x * y + im;
        x = nextX;
      }
      total += steps;
    }
  }
  return total;
}

export function dotRange(a: Float64Array, b: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += a[i] * b[i];
  return sum;
}

/** `a` and `b` have n² elements for a stencil, and n for a dot product. */
export interface Work {
  n: number;
  steps: number;
  a: Float64Array;
  b: Float64Array;
}

/** With no team. Returns the last change. */
export function plainStencil({ n, steps, a, b }: Work): number {
  let change = 0;
  fillGrid(a, 0, n * n);
  fillGrid(b, 0, n * n);
  for (let step = 0; step < steps; step++)
    change = step % 2 === 0 ? relaxRows(a, b, n, 0, n - 2) : relaxRows(b, a, n, 0, n - 2);
  return change;
}
