// Reads lines of the common and the combined format, as bytes:
//   client ident user [time] "METHOD target PROTOCOL" status size ...

const TAB = 0x09;
const LF = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const DASH = 0x2d;
const ZERO = 0x30;
const QUESTION_MARK = 0x3f;
const BACKSLASH = 0x5c;
const BRACKET = 0x5d;
const NO_PATH = Uint8Array.of(DASH);

/** A search reads up to eight bytes at a time, so the text needs this many spare ones behind its last line. */
export const PADDING = 8;

export interface Counts {
  readonly statuses: Float64Array;
  add(text: Uint8Array, start: number, end: number, requests: number, bytes: number): void;
}

export interface Tally {
  requests: number;
  malformed: number;
}

/** Counts the lines before `end`. The last of them ends with a line feed. */
export function countLines(text: Uint8Array, end: number, counts: Counts, tally: Tally): void {
  const words = new DataView(text.buffer, text.byteOffset, text.length);
  for (let start = 0; start < end; ) {
    const rest = countRequest(text, words, start, counts);
    const stop = findLineFeed(words, rest < 0 ? start : rest);
    if (rest >= 0) tally.requests++;
    else if (!isBlank(text, start, stop)) tally.malformed++;
    start = stop + 1;
  }
}

/** Counts the line at `start`, and returns where its size ends. Returns -1 if it is malformed. */
function countRequest(text: Uint8Array, words: DataView, start: number, counts: Counts): number {
  // The request follows the time. An earlier quote would belong to the user's name.
  let at = start;
  do {
    at = findQuoteOrLineFeed(words, at);
    if (text[at++] === LF) return -1;
  } while (at - start < 3 || text[at - 2] !== SPACE || text[at - 3] !== BRACKET);

  const method = at;
  while (isLetter(text[at]) || (text[at] === DASH && at > method)) at++;
  const hasMethod = at > method && text[at] === SPACE;
  while (text[at] === SPACE) at++;
  const path = at;
  for (let byte = text[at]; ; byte = text[++at]) {
    // Most bytes of a path are lower-case letters, and pass with one comparison.
    if (byte > BACKSLASH) continue;
    if (byte === SPACE || byte === QUESTION_MARK || byte === QUOTE || byte === LF) break;
    if (byte === BACKSLASH && isEscapable(text[at + 1])) at++;
  }
  const pathEnd = at;
  const hasTarget = hasMethod && (at > path || text[at] === QUESTION_MARK);

  do {
    at = findQuoteOrLineFeed(words, at);
    if (text[at++] === LF) return -1;
  } while (isEscaped(text, at - 1));

  if (text[at++] !== SPACE) return -1;
  const digits = at;
  let status = 0;
  while (isDigit(text[at]) && at < digits + 3) status = status * 10 + text[at++] - ZERO;
  if (at !== digits + 3 || text[at++] !== SPACE) return -1;

  let size = 0;
  if (text[at] === DASH) at++;
  else while (isDigit(text[at])) size = size * 10 + (text[at++] - ZERO);
  if (at === digits + 4 || (text[at] > SPACE && text[at] !== QUOTE) || size > Number.MAX_SAFE_INTEGER)
    return -1;

  counts.statuses[status]++;
  if (hasTarget) counts.add(text, path, pathEnd, 1, size);
  else counts.add(NO_PATH, 0, 1, 1, size);
  return at;
}

function findLineFeed(words: DataView, from: number): number {
  for (let at = from; ; at += 8) {
    const low = marksOf(words.getInt32(at, true), LF);
    const high = marksOf(words.getInt32(at + 4, true), LF);
    if ((low | high) !== 0) return low !== 0 ? at + firstMarked(low) : at + 4 + firstMarked(high);
  }
}

function findQuoteOrLineFeed(words: DataView, from: number): number {
  for (let at = from; ; at += 4) {
    const word = words.getInt32(at, true);
    const marks = marksOf(word, QUOTE) | marksOf(word, LF);
    if (marks !== 0) return at + firstMarked(marks);
  }
}

/** The lowest set bit, if any, is the top bit of the first of the word's four bytes that equals `byte`. */
const marksOf = (word: number, byte: number): number => {
  const difference = word ^ (byte * 0x0101_0101);
  return (difference - 0x0101_0101) & ~difference & 0x8080_8080;
};
const firstMarked = (marks: number): number => (31 - Math.clz32(marks & -marks)) >> 3;

function isEscaped(text: Uint8Array, quote: number): boolean {
  let at = quote;
  while (text[at - 1] === BACKSLASH) at--;
  return ((quote - at) & 1) === 1;
}

const isEscapable = (byte: number): boolean => byte === QUOTE || byte === BACKSLASH;
const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

function isBlank(text: Uint8Array, start: number, end: number): boolean {
  return text.subarray(start, end).every((byte) => byte === SPACE || (byte >= TAB && byte <= 0x0d));
}
