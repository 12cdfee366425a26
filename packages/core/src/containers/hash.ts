// The one hash function. Its two multipliers are secret, so that nobody can prepare keys that collide.

export function mix(hash: number, word: number, seedA: number, seedB: number): number {
  const spread = Math.imul(word, seedA);
  return Math.imul(hash ^ (hash >>> 15) ^ spread ^ (spread >>> 16), seedB);
}

/** `rest` has the bytes that fill no word. */
export function finish(hash: number, rest: number, seedA: number): number {
  let mixed = Math.imul(hash ^ (hash >>> 15) ^ Math.imul(rest, seedA), 0x85eb_ca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2_ae35);
  return mixed ^ (mixed >>> 16);
}

export function hashBytes(view: DataView, start: number, end: number, seedA: number, seedB: number): number {
  let at = start;
  let hash = seedA ^ (end - start);
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true), seedA, seedB);
  let rest = 0;
  for (; at < end; at++) rest = (rest << 8) | view.getUint8(at);
  return finish(hash, rest, seedA);
}
