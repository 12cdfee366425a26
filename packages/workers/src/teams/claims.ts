// Who runs which piece of a round. Each member has an equal share, which it works through from the front, so that a
// loop which is repeated finds its data in the same core's cache. Then it takes from the back of the others' shares.
// A search has one share, that of member 0, from whose front all take.
//
// TAKEN counts the claims from the front in its low half, and those from the back in its high half. A claim holds
// if the two added up to less than the share. Each member makes at most one that does not, so neither half overflows.

import type { Barrier } from './barrier.js';
import { placeOf, TAKEN } from './words.js';

const FROM_FRONT = 1;
const FROM_BACK = 1 << 16;
/** Counts as more claims than a share has pieces. */
const CLOSED = 1 << 15;

export class Claims {
  readonly #barrier: Barrier;
  #pieces = 0;
  #shares = 0;
  /** How many shares it has been through. */
  #visited = 0;
  /** The present share: its word, its first piece, its length, and whether this member knows it to be empty. */
  #word = 0;
  #first = 0;
  #length = 0;
  #isEmpty = true;

  constructor(barrier: Barrier) {
    this.#barrier = barrier;
  }

  get #words(): Int32Array {
    return this.#barrier.shared.words;
  }

  begin(pieces: number, isSearch: boolean): void {
    this.#pieces = pieces;
    this.#shares = isSearch ? 1 : this.#barrier.size;
    this.#visited = 0;
    this.#isEmpty = true;
  }

  /** A piece that is now this member's, or -1 if all are taken. */
  next(): number {
    while (!this.#isEmpty || this.#moveOn()) {
      const isOwn = this.#visited === 1;
      const taken = Atomics.add(this.#words, this.#word, isOwn ? FROM_FRONT : FROM_BACK);
      const left = this.#leftAfter(taken);
      this.#isEmpty = left <= 1;
      if (left > 0) return this.#first + (taken & 0xffff) + (isOwn ? 0 : left - 1);
    }
    return -1;
  }

  /** For a search that has found a match. All pieces before it are taken, and no other is needed. */
  close(): void {
    Atomics.or(this.#words, this.#word, CLOSED);
    this.#isEmpty = true;
  }

  /** To the next share that may have pieces left, if there is one. */
  #moveOn(): boolean {
    const { rank, phase } = this.#barrier;
    const size = this.#shares;
    while (this.#visited < size) {
      const owner = (rank + this.#visited++) % size;
      this.#word = placeOf(owner, phase) + TAKEN;
      this.#first = ((this.#pieces * owner) / size) | 0;
      this.#length = (((this.#pieces * (owner + 1)) / size) | 0) - this.#first;
      // The barrier before this phase has cleared the word, so a plain read can only show too much left.
      if (this.#leftAfter(this.#words[this.#word]) > 0) return true;
    }
    return false;
  }

  #leftAfter(taken: number): number {
    return this.#length - (taken & 0xffff) - (taken >>> 16);
  }
}
