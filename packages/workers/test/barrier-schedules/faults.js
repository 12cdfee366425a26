// Faults that the schedules have to find. Each is a list of edits to the source: see source.js.

export const BARRIER_FAULTS = {
  /** A member does not look again before it sleeps in the barrier. */
  'sleeps-without-looking': [['teams/words.ts', 'if (!isOver()) Atomics.wait', 'Atomics.wait']],
  /** A failure rings only if the bell is marked, so it misses those whose waker died after it took the mark away. */
  'ring-dies-with-member': [
    ['teams/words.ts', 'this.#wake(Atomics.or(this.words, BELL, 1) | 1);', 'this.ring();'],
  ],
  /** Nobody waits for the member of the highest rank. */
  'last-is-overlooked': [['teams/barrier.ts', 'other < this.size;', 'other < this.size - 1;']],
  /** A member that a failure has woken goes on as if the other had arrived. */
  'woken-is-arrived': [['teams/barrier.ts', 'if (!this.#hasArrived(other)) throw teamFailed();', '']],
  /** Two members can claim one piece. */
  'claim-in-two-steps': [
    [
      'teams/claims.ts',
      /Atomics\.add\(this\.#words, this\.#word, (.*)\);/,
      'Atomics.load(this.#words, this.#word); Atomics.store(this.#words, this.#word, taken + ($1));',
    ],
  ],
  /** A search takes its pieces as other loops do, and so skips some before its match. */
  'search-out-of-order': [['teams/claims.ts', 'isSearch ? 1 : ', '']],
  /** The note for one array overwrites that for the one before. */
  'one-note': [['teams/words.ts', 'LINE + (phase & 1)', 'LINE']],
  /** An arrival is a plain store, which is right only where the processor keeps stores in order. */
  'plain-arrival': [
    [
      'teams/barrier.ts',
      'Atomics.store(words, lineOf(rank) + PHASE, phase)',
      'words[lineOf(rank) + PHASE] = phase',
    ],
  ],
};
