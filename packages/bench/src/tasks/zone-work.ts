import { seeded } from '../random.js';

export const KEYS = 10_000;

/** Short and all different, in an order that `seed` shuffles. */
export function keysOf(count: number, seed = 1): string[] {
  const random = seeded(seed);
  const ids = Array.from({ length: count }, (_, i) => i);
  for (let i = count - 1; i > 0; i--) {
    const other = random(i + 1);
    [ids[i], ids[other]] = [ids[other], ids[i]];
  }
  return ids.map((id) => `user:${id}`);
}

export function sumOfGets(store: { get(key: string): unknown }, keys: readonly string[]): number {
  let sum = 0;
  for (let i = 0; i < keys.length; i++) sum += Number(store.get(keys[i]));
  return sum;
}
