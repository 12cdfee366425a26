// Searches that test four bytes at a time. Each also stops at a line feed, of which the text must have one more.

/** A search reads up to eight bytes at a time, so the text needs this many spare ones behind its last line. */
export const PADDING = 8;

const ONES = 0x0101_0101;

/** The next `]` or control character. */
export function findBracket(words: DataView, from: number): number {
  for (let at = from; ; at += 8) {
    const low = bracketsIn(words.getInt32(at, true));
    const high = bracketsIn(words.getInt32(at + 4, true));
    if ((low | high) !== 0) return low !== 0 ? at + firstMarked(low) : at + 4 + firstMarked(high);
  }
}

/** The next `"`, `?` or line feed. */
export function findQuoteOrQuery(words: DataView, from: number): number {
  for (let at = from; ; at += 4) {
    const word = words.getInt32(at, true);
    const marks = marksOf(word, equal(word, 0x22) | equal(word, 0x3f) | equal(word, 0x0a));
    if (marks !== 0) return at + firstMarked(marks);
  }
}

// A subtraction borrows at the first byte that passes its test, and sets that byte's top bit.
const below = (word: number, byte: number): number => word - byte * ONES;
const equal = (word: number, byte: number): number => below(word ^ (byte * ONES), 1);
/** Leaves out the bytes whose top bit was set already. Only the lowest mark can be trusted. */
const marksOf = (word: number, borrows: number): number => borrows & ~word & 0x8080_8080;
const bracketsIn = (word: number): number => marksOf(word, equal(word, 0x5d) | below(word, 0x20));
const firstMarked = (marks: number): number => (31 - Math.clz32(marks & -marks)) >> 3;
