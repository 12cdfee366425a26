// The keys of an object. Calls tend to carry the same few lists again and again, so each side remembers recent
// ones beside their bytes. Neither relies on the other's memory, so any worker can read any message.
//
//   | length in 4-byte words, or 0 if the list is too long to remember | count | keys ... | zeros |

import type { Message } from './message.js';
import type { Reader } from './reader.js';

const MAX_WORDS = 64;
const CACHE_SIZE = 256;

export interface KeyList {
  readonly keys: string[];
  /** Once it has been read twice: an object with these keys. To assign to a copy of it calls no inherited setter. */
  blank: object | undefined;
}

interface Remembered extends KeyList {
  readonly words: number[];
}

/** By a hash of the keys, and by a hash of the words. */
const written = new Array<Remembered | undefined>(CACHE_SIZE).fill(undefined);
const read = new Array<Remembered | undefined>(CACHE_SIZE).fill(undefined);

export function areSameKeys(one: string[], other: string[]): boolean {
  if (one.length !== other.length) return false;
  for (let i = 0; i < one.length; i++) if (one[i] !== other[i]) return false;
  return true;
}

function wordsAt(view: DataView, start: number, count: number): number[] {
  const words: number[] = [];
  for (let i = 0; i < count; i++) words.push(view.getInt32(start + 4 * i, true));
  return words;
}

export function writeKeys(message: Message, keys: string[]): void {
  let hash = keys.length;
  for (let i = 0; i < keys.length; i++) hash = (hash * 31 + keys[i].length) & 0xffff;
  const slot = hash & (CACHE_SIZE - 1);
  const known = written[slot];
  if (known !== undefined && areSameKeys(known.keys, keys)) {
    const { words } = known;
    const at = message.extend(1 + 4 * words.length);
    const { view } = message;
    view.setUint8(at, words.length);
    for (let i = 0; i < words.length; i++) view.setInt32(at + 1 + 4 * i, words[i], true);
    return;
  }
  message.byte(0);
  const start = message.length;
  message.count(keys.length);
  for (const key of keys) message.string(key);
  const count = Math.ceil((message.length - start) / 4);
  if (count > MAX_WORDS) return;
  while (message.length < start + 4 * count) message.byte(0);
  message.bytes[start - 1] = count;
  written[slot] = { keys, blank: undefined, words: wordsAt(message.view, start, count) };
}

export function readKeys(reader: Reader): KeyList {
  const count = reader.byte();
  const { view, at } = reader;
  let hash = 0;
  for (let i = 0; i < count; i++) hash = Math.imul(hash ^ view.getInt32(at + 4 * i, true), 0x0100_0193);
  const slot = (hash >>> 16) & (CACHE_SIZE - 1);
  let known = read[slot];
  let same = 0;
  if (known?.words.length === count)
    while (same < count && known.words[same] === view.getInt32(at + 4 * same, true)) same++;
  if (known === undefined || count === 0 || same < count) {
    const keys: string[] = [];
    for (let left = reader.count(); left > 0; left--) keys.push(reader.string());
    if (count === 0) return { keys, blank: undefined };
    known = { keys, blank: undefined, words: wordsAt(view, at, count) };
    read[slot] = known;
  } else {
    known.blank ??= Object.fromEntries(known.keys.map((key) => [key, null]));
  }
  reader.at = at + 4 * count;
  return known;
}
