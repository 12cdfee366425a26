// The key of this thread's present operation, as a table holds it: four Latin-1 units in a word, or else two of UTF-16.

import type { CyclepoolError } from '@cyclepool/core';
import { invalidArgument } from '@cyclepool/core/internal';
import { dataStartsWith, keyWordsOf, readData } from './cells.js';
import * as at from './layout.js';
import type { Table } from './table.js';

const KEY_WORDS = new Int32Array(at.MAX_KEY_LENGTH / 2);

/** Valid from `takeKey` until any of the program's code runs, which may use a zone itself. */
export const key: { hash: number; form: number; count: number; readonly words: Int32Array } = {
  hash: 0,
  form: 0,
  count: 0,
  words: KEY_WORDS,
};

/**
 * The hash starts as a sum of each unit times a secret of its own. So two keys that were chosen without the
 * secrets have the same hash with a chance of 1 in 2^17 at most. A seed that only starts a fixed hash is not enough.
 */
export function takeKey({ words }: Table, text: string): void {
  if (typeof text !== 'string' || text.length > at.MAX_KEY_LENGTH) throw badKey(text);
  const { length } = text;
  let sum = Math.imul(words[at.SECRETS], length + 1);
  let all = 0;
  let word = 0;
  for (let i = 0; i < length; i++) {
    const unit = text.charCodeAt(i);
    sum = (sum + Math.imul(words[at.SECRETS + 1 + i], unit)) | 0;
    all |= unit;
    word |= unit << (i << 3);
    if ((i & 3) !== 3) continue;
    KEY_WORDS[i >> 2] = word;
    word = 0;
  }
  KEY_WORDS[length >> 2] = word;
  if (all > 0xff) takeWide(text);
  sum = Math.imul(sum ^ (sum >>> 16), 0x7feb_352d);
  key.hash = Math.imul(sum ^ (sum >>> 15), 0x846c_a68b);
  key.form = (length << at.LENGTH_SHIFT) | (all > 0xff ? at.IS_WIDE : 0);
  key.count = keyWordsOf(key.form);
}

function takeWide(text: string): void {
  for (let i = 0; i < text.length; i += 2)
    KEY_WORDS[i >> 1] = text.charCodeAt(i) | (i + 1 < text.length ? text.charCodeAt(i + 1) << 16 : 0);
}

function badKey(text: unknown): CyclepoolError {
  if (typeof text !== 'string') return invalidArgument("A zone's key", 'a string', text);
  return invalidArgument("The length of a zone's key", `at most ${at.MAX_KEY_LENGTH}`, text.length);
}

export function hasKey({ words, halves }: Table, entry: number): boolean {
  return (
    words[entry + at.HASH] === key.hash &&
    (halves[2 * entry + at.FORM] & ~(at.IS_NUMBER | at.EPOCH)) === key.form &&
    dataStartsWith(words, entry, KEY_WORDS, key.count)
  );
}

/** It spoils `key`. */
export function readKey({ words, halves }: Table, entry: number): string {
  const form = halves[2 * entry + at.FORM];
  const length = Math.min(form >> at.LENGTH_SHIFT, at.MAX_KEY_LENGTH);
  const units: number[] = [];
  readData(words, entry, 0, KEY_WORDS, Math.min(keyWordsOf(form), KEY_WORDS.length));
  for (let i = 0; i < length; i++) {
    if ((form & at.IS_WIDE) === 0) units.push((KEY_WORDS[i >> 2] >>> (i << 3)) & 0xff);
    else units.push((KEY_WORDS[i >> 1] >>> (i << 4)) & 0xffff);
  }
  return String.fromCharCode.apply(null, units);
}
