// The one hash function. Its two multipliers are secret, so that nobody can prepare keys that collide.
// The high bits of a hash are the good ones.

export function mix(hash: number, word: number, seedA: number, seedB: number): number {
  const spread = Math.imul(word, seedA);
  return Math.imul(hash ^ (hash >>> 15) ^ spread ^ (spread >>> 16), seedB);
}

/** Without it, some seeds would crowd keys that differ only at their end. */
export function finish(hash: number, seedB: number): number {
  return Math.imul(hash ^ (hash >>> 15), seedB);
}

/** Fewer than four bytes. */
export function shortWord(view: DataView, at: number, length: number): number {
  let word = 0;
  for (let i = 0; i < length; i++) word = (word << 8) | view.getUint8(at + i);
  return word;
}

/** The last word may overlap the one before. */
export function hashBytes(view: DataView, start: number, end: number, seedA: number, seedB: number): number {
  const length = end - start;
  let hash = Math.imul(seedA ^ length, seedB);
  for (let at = start; at < end - 4; at += 4) hash = mix(hash, view.getInt32(at, true), seedA, seedB);
  hash = mix(hash, length < 4 ? shortWord(view, start, length) : view.getInt32(end - 4, true), seedA, seedB);
  return finish(hash, seedB);
}
