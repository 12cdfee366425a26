import { LONG_COUNT } from './format.js';

/** Up to this length, building a string here is quicker than a call into Node. */
const SHORT_STRING = 24;
/** An array of each length, to be filled with a string's characters. */
const UNITS = Array.from({ length: SHORT_STRING + 1 }, (_, length) => Array.from({ length }, () => 0));

/** Reads what a `Message` wrote, wherever its bytes now lie. */
export class Reader {
  readonly bytes: Buffer;
  readonly view: DataView;
  at = 0;
  /** Where the present message ends. */
  end: number;
  /** Gives the attachment of the next value that has one. Throws if it could not be received. */
  readonly nextAttachment: () => unknown[];
  #recurring = '';

  constructor(buffer: ArrayBufferLike, nextAttachment: () => unknown[] = () => []) {
    this.bytes = Buffer.from(buffer);
    this.view = new DataView(buffer);
    this.end = buffer.byteLength;
    this.nextAttachment = nextAttachment;
  }

  /** Passes over `size` bytes, and returns where they start. */
  skip(size: number): number {
    const { at } = this;
    this.at = at + size;
    return at;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  int32(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  count(): number {
    const count = this.byte();
    if (count < LONG_COUNT) return count;
    const long = this.float64();
    // As an integer where it is one, or V8 would keep every position as a float from here on.
    return long < 2 ** 30 ? long | 0 : long;
  }

  counts(): number[] {
    const values: number[] = [];
    for (let left = this.count(); left > 0; left--) values.push(this.count());
    return values;
  }

  string(): string {
    const header = this.count();
    const { bytes } = this;
    if ((header & 1) === 1) return bytes.toString('utf16le', this.skip(header - 1), this.at);
    const length = header >>> 1;
    const at = this.skip(length);
    if (length > SHORT_STRING) return bytes.toString('latin1', at, this.at);
    const units = UNITS[length];
    for (let i = 0; i < length; i++) units[i] = bytes[at + i];
    return String.fromCharCode.apply(null, units);
  }

  /** A string that is likely to be the one that this gave last time, which is then not built or hashed again. */
  recurringString(): string {
    const { bytes, at } = this;
    const last = this.#recurring;
    let same = 0;
    if (bytes[at] === last.length * 2)
      while (same < last.length && last.charCodeAt(same) === bytes[at + 1 + same]) same++;
    if (same > 0 && same === last.length) this.at = at + 1 + same;
    else this.#recurring = this.string();
    return this.#recurring;
  }
}
