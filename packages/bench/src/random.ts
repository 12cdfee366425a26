/** A repeatable source of whole numbers below a bound. */
export function seeded(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e37_79b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85eb_ca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2_ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

/** Allocation sizes from 8 to 263 bytes. */
export function smallSizes(count: number): Int32Array {
  const random = seeded(1);
  return Int32Array.from({ length: count }, () => 8 + random(256));
}
