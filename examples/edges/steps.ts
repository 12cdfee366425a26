// Finds the edges in a picture, in plain JavaScript. edges.c has the same four steps.

export interface Picture {
  width: number;
  height: number;
  /** Four bytes for each pixel: red, green, blue, and an alpha that is ignored. */
  pixels: Uint8Array;
  /** These two have one byte for each pixel. */
  scratch: Uint8Array;
  edges: Uint8Array;
}

/** Fills the rows of `target` from `from` up to `to`. */
type Step = (
  source: Uint8Array,
  target: Uint8Array,
  width: number,
  height: number,
  from: number,
  to: number,
) => void;
export type Steps = Record<'grey' | 'blurRows' | 'blurColumns' | 'sobel', Step>;

/** The job: each step, with what it reads and what it writes. */
export const planOf = <T>({ pixels, scratch, edges }: Record<'pixels' | 'scratch' | 'edges', T>) =>
  [
    ['grey', pixels, scratch],
    ['blurRows', scratch, edges],
    ['blurColumns', edges, scratch],
    ['sobel', scratch, edges],
  ] as const;

/** Beyond the picture's edge, its outermost pixels repeat. */
const clamp = (i: number, count: number): number => (i < 0 ? 0 : i < count ? i : count - 1);
const blur = (a: number, b: number, c: number, d: number, e: number): number =>
  (a + 4 * (b + d) + 6 * c + e + 8) >> 4;

export const IN_JAVASCRIPT: Steps = {
  grey(source, target, width, _, from, to) {
    const end = to * width;
    const pixels = new Int32Array(source.buffer, source.byteOffset, end);
    for (let i = from * width; i < end; i++) {
      const pixel = pixels[i];
      target[i] = (77 * (pixel & 255) + 150 * ((pixel >> 8) & 255) + 29 * ((pixel >> 16) & 255)) >> 8;
    }
  },
  blurRows(source, target, width, _, from, to) {
    for (let y = from; y < to; y++) {
      const row = y * width;
      const last = row + width - 1;
      let a = source[row];
      let b = a;
      let c = a;
      let d = source[Math.min(row + 1, last)];
      for (let i = row; i <= last; i++) {
        const e = source[Math.min(i + 2, last)];
        target[i] = blur(a, b, c, d, e);
        a = b;
        b = c;
        c = d;
        d = e;
      }
    }
  },
  blurColumns(source, target, width, height, from, to) {
    for (let y = from; y < to; y++) {
      const [a, b, c, d, e] = [-2, -1, 0, 1, 2].map((step) => clamp(y + step, height) * width);
      for (let x = 0; x < width; x++)
        target[c + x] = blur(source[a + x], source[b + x], source[c + x], source[d + x], source[e + x]);
    }
  },
  sobel(source, target, width, height, from, to) {
    for (let y = from; y < to; y++) {
      const [up, row, down] = [-1, 0, 1].map((step) => clamp(y + step, height) * width);
      // Of the columns on the left and in the middle: their weighted sums, and their slopes.
      let sum = source[up] + 2 * source[row] + source[down];
      let slope = source[down] - source[up];
      let leftSum = sum;
      let leftSlope = slope;
      for (let x = 0; x < width; x++) {
        const right = x + 1 < width ? x + 1 : x;
        const above = source[up + right];
        const below = source[down + right];
        const rightSum = above + 2 * source[row + right] + below;
        const rightSlope = below - above;
        target[row + x] = Math.min(
          Math.abs(rightSum - leftSum) + Math.abs(leftSlope + 2 * slope + rightSlope),
          255,
        );
        leftSum = sum;
        leftSlope = slope;
        sum = rightSum;
        slope = rightSlope;
      }
    }
  },
};

/** On one thread, and in private memory. */
export function findEdgesSerially(pixels: Uint8Array, width: number, height: number): Uint8Array {
  const [scratch, edges] = [new Uint8Array(width * height), new Uint8Array(width * height)];
  for (const [step, source, target] of planOf({ pixels, scratch, edges }))
    IN_JAVASCRIPT[step](source, target, width, height, 0, height);
  return edges;
}
