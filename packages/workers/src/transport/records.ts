// Placing, writing and reading the records of a queue or a ring.

import { copyBytes } from '@cyclepool/core/internal';
import type { Message } from '../codec/message.js';
import { Reader } from '../codec/reader.js';
import { ARGUMENT, ID, KIND, LENGTH, RECORD_HEADER } from './layout.js';

/** Up to this length, a loop over words is the quickest copy. */
const SHORT_MESSAGE = 512;

export function recordSize(length: number): number {
  return RECORD_HEADER + length + (-length & 15);
}

/**
 * Where a record fits in a circular space whose bytes from `oldest` up to `next` are in use: at `next`,
 * at 0, or nowhere (-1). It leaves a gap, so that full differs from empty and a WRAP always fits.
 */
export function findRoom(size: number, oldest: number, next: number, capacity: number): number {
  if (next + size < (oldest > next ? oldest : capacity)) return next;
  return oldest <= next && size < oldest ? 0 : -1;
}

/** Shared memory that holds records. After `load`, its fields are those of one. */
export class Records {
  readonly words: Int32Array;
  kind = 0;
  id = 0;
  argument = 0;
  /** At the record's message. */
  reader: Reader;
  readonly #inPlace: Reader;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.reader = this.#inPlace = new Reader(buffer);
  }

  /** Returns the record's size. */
  store(offset: number, kind: number, id: number, argument: number, message: Message | undefined): number {
    const { words } = this;
    const at = offset >> 2;
    const length = message === undefined ? 0 : message.length;
    words[at + KIND] = kind;
    words[at + ID] = id;
    words[at + ARGUMENT] = argument;
    words[at + LENGTH] = length;
    if (message === undefined) return RECORD_HEADER;
    if (length > SHORT_MESSAGE) {
      copyBytes(this.#inPlace.bytes, offset + RECORD_HEADER, message.bytes, 0, length);
    } else {
      const source = message.words;
      for (let i = 0, to = at + RECORD_HEADER / 4; i * 4 < length; i++) words[to + i] = source[i];
    }
    return recordSize(length);
  }

  /** Returns the record's size. */
  load(offset: number): number {
    const { words } = this;
    const at = offset >> 2;
    this.kind = words[at + KIND];
    this.id = words[at + ID];
    this.argument = words[at + ARGUMENT];
    this.reader = this.#inPlace;
    this.reader.at = offset + RECORD_HEADER;
    this.reader.end = this.reader.at + words[at + LENGTH];
    return recordSize(words[at + LENGTH]);
  }

  /** Lets go of a parcel that `reader` was set to, whose attachments may be another worker's heap. */
  unload(): void {
    this.reader = this.#inPlace;
  }
}
