// Reads lines of the common and the combined format, as bytes:
//   client ident user [time] "METHOD target PROTOCOL" status size ...

import { PROXY_TIME, RECORD, refusePacked } from './formats.js';
import { findBracket, findQuoteOrQuery, PADDING } from './search.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const DASH = 0x2d;
const ZERO = 0x30;
const QUESTION_MARK = 0x3f;
const BACKSLASH = 0x5c;
const BRACKET = 0x5d;
const UNDERSCORE = 0x5f;
/** " HTT", as one word. */
const SPACE_HTT = 0x5454_4820;
const PROTOCOL = /(^| )(HTTP\/\S*|[A-Z]+\/\d\.\d) *$/i;
/** Text that was copied from a web page has these for spaces. */
const NO_BREAK_SPACE = '\xc2\xa0';
const NO_PATH = Uint8Array.of(DASH);

export interface Counts {
  readonly statuses: Float64Array;
  add(text: Uint8Array, start: number, end: number, requests: number, bytes: number): void;
}

export interface Tally {
  requests: number;
  malformed: number;
  /** A malformed line, by which to tell the format. */
  example?: string;
}

/** Counts the lines before `end`. The last of them ends with a line feed. */
export function countLines(text: Buffer, end: number, counts: Counts, tally: Tally): void {
  const words = new DataView(text.buffer, text.byteOffset, text.length);
  for (let start = 0, at = 0; start < end; start = ++at) {
    let records = 0;
    let malformed = 0;
    let isText = true;
    // A lost line feed leaves several records on one line. Each has its request behind its time.
    for (at = findBracket(words, at); text[at] !== LF; at = findBracket(words, at)) {
      const byte = text[at++];
      if (byte !== BRACKET) isText &&= byte === TAB || byte === CR;
      else if (
        text[at] === SPACE &&
        text[at + 1] === QUOTE &&
        (records === 0 || RECORD.test(timeBefore(text, at + 2)))
      ) {
        const rest = countRequest(text, words, at + 2, counts);
        records++;
        if (rest < 0) malformed++;
        else at = rest;
      }
    }
    tally.requests += records - malformed;
    if (records > 0 && malformed === 0 && isText) continue;
    const line = text.toString('latin1', start, at);
    refusePacked(line);
    if (records === 0 && line.includes(NO_BREAK_SPACE)) {
      const mended = `${line.replaceAll(NO_BREAK_SPACE, ' ')}\n`;
      countLines(Buffer.from(mended + ' '.repeat(PADDING), 'latin1'), mended.length, counts, tally);
      continue;
    }
    // Log rotation can leave a run of NULs.
    if (records === 0 && /[^\0\t-\r ]/.test(line)) malformed++;
    tally.malformed += malformed;
    if (malformed > 0) tally.example ??= line.slice(0, 1000);
  }
}

/** Counts the request that begins at `start`, and returns where its size ends. Returns -1 if it is malformed. */
function countRequest(text: Buffer, words: DataView, start: number, counts: Counts): number {
  let at = start;
  while (isLetter(text[at]) || text[at] === UNDERSCORE || (text[at] === DASH && at > start)) at++;
  const hasMethod = at > start && text[at] === SPACE;
  while (text[at] === SPACE) at++;
  const path = at;
  let query = 0;
  for (; ; at++) {
    at = findQuoteOrQuery(words, at);
    if (text[at] === LF) return -1;
    if (text[at] === QUESTION_MARK) query ||= at;
    else if (!isEscaped(text, at)) break;
  }
  const pathEnd = query || findProtocol(text, words, path, at);

  if (text[at + 1] !== SPACE) return -1;
  at += 2;
  const digits = at;
  let status = 0;
  while (isDigit(text[at]) && at < digits + 3) status = status * 10 + text[at++] - ZERO;
  if (at !== digits + 3 || text[at++] !== SPACE) return -1;

  let size = 0;
  if (text[at] === DASH) at++;
  else while (isDigit(text[at])) size = size * 10 + (text[at++] - ZERO);
  if (at === digits + 4 || (text[at] > SPACE && text[at] !== QUOTE) || size > Number.MAX_SAFE_INTEGER)
    return -1;
  // The usual time ends in a zone of four digits, so most lines are spared the pattern.
  const isOtherTime = text[start - 9] !== SPACE;
  if (isOtherTime && text[at] === SPACE && text[at + 1] > QUOTE && PROXY_TIME.test(timeBefore(text, start)))
    return -1;

  counts.statuses[status]++;
  if (hasMethod && (pathEnd > path || query !== 0)) counts.add(text, path, pathEnd, 1, size);
  else counts.add(NO_PATH, 0, 1, 1, size);
  return at;
}

/** Where a target ends: at the spaces before the protocol, or before the quote if there is none. */
function findProtocol(text: Buffer, words: DataView, target: number, quote: number): number {
  let end = quote - ' HTTP/1.1'.length;
  if (end < target || words.getInt32(end, true) !== SPACE_HTT || text[end + 5] !== 0x2f)
    end = target + (PROTOCOL.exec(text.toString('latin1', target, quote))?.index ?? quote - target);
  while (end > target && text[end - 1] === SPACE) end--;
  return end;
}

/** From the last `[` up to a request. */
function timeBefore(text: Buffer, request: number): string {
  const before = text.toString('latin1', Math.max(0, request - 48), request);
  return before.slice(before.lastIndexOf('['));
}

function isEscaped(text: Uint8Array, quote: number): boolean {
  let at = quote;
  while (text[at - 1] === BACKSLASH) at--;
  return ((quote - at) & 1) === 1;
}

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
