// Several stores that happen all or not at all. layout.ts says why that is enough.

import * as at from './layout.js';

/** Lists a store, and returns where the next is listed. The first is at `shard + JOURNAL`. */
export function list(words: Int32Array, end: number, address: number, value: number): number {
  words[end] = address;
  words[end + 1] = value;
  return end + 2;
}

/** Lists the store that adds to a word. */
export function listSum(words: Int32Array, end: number, address: number, term: number): number {
  return list(words, end, address, (words[address] + term) | 0);
}

export function commit(words: Int32Array, shard: number, end: number): void {
  const first = shard + at.JOURNAL;
  words[shard + at.JOURNAL_END] = end;
  // The link, if there is one, and then the VERSION, if that changes. layout.ts says why readers need them so.
  Atomics.store(words, words[first], words[first + 1]);
  Atomics.exchange(words, words[first + 2], words[first + 3]);
  for (let i = first + 4; i < end; i += 2) words[words[i]] = words[i + 1];
  words[shard + at.JOURNAL_END] = 0;
}

/** For the new holder of a shard's lock. */
export function replay(words: Int32Array, shard: number): void {
  const first = shard + at.JOURNAL;
  const end = words[shard + at.JOURNAL_END];
  if (end === 0) return;
  if (words[words[first]] === words[first + 1]) commit(words, shard, end);
  else words[shard + at.JOURNAL_END] = 0;
}
