import { LONG_COUNT } from './format.js';

/** Up to this length, building a string here is quicker than a call into Node. */
const SHORT_STRING = 12;
const MAX_CACHED_KEY = 32;
const KEY_CACHE_SIZE = 1024;
/** Keys seen lately, by a hash of their bytes. V8 has interned them, so they are quick to use as keys again. */
const keyCache: string[] = new Array(KEY_CACHE_SIZE).fill('');
const { fromCharCode } = String;

/** Reads what a `Message` wrote, wherever its bytes now lie. */
export class Reader {
  readonly bytes: Buffer;
  readonly view: DataView;
  at = 0;
  /** Where the present message ends. */
  end: number;
  /** Gives the attachment of the next value that has one. Throws if it could not be received. */
  readonly nextAttachment: () => unknown[];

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
    let at = this.skip(header >>> 1);
    const end = this.at;
    if (end - at > SHORT_STRING) return bytes.toString('latin1', at, end);
    let text = '';
    for (; at + 4 <= end; at += 4)
      text += fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
    for (; at < end; at++) text += fromCharCode(bytes[at]);
    return text;
  }

  /** A string that is likely to have come before. */
  key(): string {
    const { bytes } = this;
    const header = bytes[this.at];
    if ((header & 1) === 1 || header > MAX_CACHED_KEY * 2) return this.string();
    const start = this.at + 1;
    const length = header >> 1;
    let hash = length;
    for (let i = 0; i < length; i++) hash = (hash * 31 + bytes[start + i]) & 0xff_ffff;
    const slot = hash & (KEY_CACHE_SIZE - 1);
    const cached = keyCache[slot];
    let same = 0;
    if (cached.length === length)
      while (same < length && cached.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length && cached.length === length) {
      this.at = start + length;
      return cached;
    }
    keyCache[slot] = this.string();
    return keyCache[slot];
  }
}
