// Lists of cells, and the words of data that an entry's list holds.

import * as at from './layout.js';

/** A reader may follow a list that is being changed, even out of the buffer. It finds out afterwards. */
export function after(words: Int32Array, cell: number): number {
  return (cell + at.CELL_WORDS + words[cell + at.MORE]) | 0;
}

/** The MORE that makes `next` follow `cell`. */
export function distance(cell: number, next: number): number {
  return next - cell - at.CELL_WORDS;
}

export function lastOf(words: Int32Array, first: number, count: number): number {
  let cell = first;
  for (let left = count; left > 1; left--) cell = after(words, cell);
  return cell;
}

export function wordsIn(bytes: number): number {
  return (bytes + 3) >>> 2;
}

export function keyWordsOf(form: number): number {
  return wordsIn((form >> at.LENGTH_SHIFT) << ((form & at.IS_WIDE) === 0 ? 0 : 1));
}

/** For an entry with so many words of data. */
export function cellsFor(data: number): number {
  const rest = data - (at.CELL_WORDS - at.HEAD_DATA);
  return rest <= 0 ? 1 : 1 + Math.ceil(rest / (at.CELL_WORDS - at.DATA));
}

export function cellsOf(
  { halves, floats }: { halves: Uint16Array; floats: Float64Array },
  entry: number,
): number {
  const form = halves[2 * entry + at.FORM];
  const valueWords = (form & at.IS_NUMBER) === 0 ? wordsIn(floats[(entry + at.VALUE) >> 1]) : 0;
  return cellsFor(keyWordsOf(form) + valueWords);
}

/** Puts `count` words in an entry's data, behind the first `start`. */
export function writeData(
  words: Int32Array,
  entry: number,
  start: number,
  source: Int32Array,
  count: number,
): void {
  let cell = entry;
  let offset = at.HEAD_DATA + start;
  for (let i = 0; i < count; i++, offset++) {
    for (; offset >= at.CELL_WORDS; offset -= at.CELL_WORDS - at.DATA) cell = after(words, cell);
    words[cell + offset] = source[i];
  }
}

export function readData(
  words: Int32Array,
  entry: number,
  start: number,
  target: Int32Array,
  count: number,
): void {
  let cell = entry;
  let offset = at.HEAD_DATA + start;
  for (let i = 0; i < count; i++, offset++) {
    for (; offset >= at.CELL_WORDS; offset -= at.CELL_WORDS - at.DATA) cell = after(words, cell);
    target[i] = words[cell + offset];
  }
}

export function dataStartsWith(words: Int32Array, entry: number, start: Int32Array, count: number): boolean {
  let cell = entry;
  let offset = at.HEAD_DATA;
  for (let i = 0; i < count; i++, offset++) {
    if (offset === at.CELL_WORDS) {
      cell = after(words, cell);
      offset = at.DATA;
    }
    if (words[cell + offset] !== start[i]) return false;
  }
  return true;
}
