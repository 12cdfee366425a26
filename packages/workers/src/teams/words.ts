// The shared memory of a team. It lies behind its generation's queue, and the generation's teams use it in turn.
//
//   | SIZE, NUMBER, CULPRIT, BELL, THREAD | a rank for each slot | a line for each member | partials | values |
//
//   a member's line   | PHASE | for each parity: TAKEN, KIND, DETAIL, COUNT, GRAIN | for each parity: a note |
//
// Each operation ends in a barrier, and a member's phase counts its barriers. Nobody can be two phases ahead of
// another, so what is written for a phase needs only two places, which the phase's parity chooses between. Those are
// plain. The atomic PHASE puts their writing before the others' reading, and the next PHASE puts that before their reuse.
//
// Nobody waits for ever. A member waits only in a barrier, for another that has not arrived. That one:
//
//   is running its task      It arrives, or it fails, or its task returns. A return counts as an arrival for the
//                            operation LEAVE, which no barrier agrees with, so that the member who waits fails.
//   has not begun            Its order goes ahead of the queue, and no other team can be blocking its worker, since
//                            a generation runs one at a time. If the order cannot be given, the master fails it.
//   is dead, or aborted      The master fails it.
//
// A failure sets CULPRIT and rings BELL, and each waiting member then throws. No wake-up is lost: a member marks BELL
// before it looks for the last time, and the last to arrive looks at BELL after it has written its PHASE. If that
// one is killed before it rings, the master rings for its death. There are no locks to be left held.

import { LINE, MAX_WORKERS, QUEUE_END } from '../transport/layout.js';

/** How many members there are, and a count of the generation's teams. The master writes them, and members read them. */
const SIZE = QUEUE_END / 4;
const NUMBER = SIZE + 1;
/** 0, or 1 more than the rank of the first member to fail. The master and the members write and read it. */
const CULPRIT = SIZE + 2;
/** Members sleep on it. It is odd while any may be asleep, and each ring moves it on. */
export const BELL: number = SIZE + 3;
/** The `threadId` of member 0. It writes it before it posts or shares anything, and all read it. */
const THREAD = SIZE + 4;
/** The master writes them, and each member reads its own. */
const RANKS = SIZE + 2 * LINE;
const LINES = RANKS + Math.ceil(MAX_WORKERS / LINE) * LINE;
export const lineOf = (rank: number): number => LINES + rank * 2 * LINE;

/** In a member's line: the last phase for which it has arrived. It writes that and the line's two places, and all read them. */
export const PHASE = 0;
export const placeOf = (rank: number, phase: number): number => lineOf(rank) + 8 * (phase & 1);
/** What the member tells the others about a new array: see first-heap.ts. */
export const noteOf = (rank: number, phase: number): number => lineOf(rank) + LINE + (phase & 1);

// These count from a place. The first place starts with PHASE, so that both fit into one cache line.
/** How many pieces have been taken from the member's share of a loop: see claims.ts. All members write and read it. */
export const TAKEN = 1;
/** What the member has arrived for: see operations.ts. COUNT and GRAIN are float64s. */
export const KIND = 2;
export const DETAIL = 3;
export const COUNT = 4;
export const GRAIN = 6;

/** A loop with more pieces takes several rounds, with a barrier after each. */
export const ROUND_PIECES = 4096;
/** For each parity, a float64 for each piece that gives a number. Whoever runs the piece writes it, and all read it. */
export const PARTIALS: number = lineOf(MAX_WORKERS);
/** A byte offset. For each parity, the members share this many bytes for the values of a `gather`. */
export const VALUES: number = PARTIALS * 4 + 2 * ROUND_PIECES * 8;
export const VALUES_SIZE = 2 ** 18;
/** Of a generation's buffer. */
export const TEAM_END: number = VALUES + 2 * VALUES_SIZE;

export class TeamWords {
  readonly words: Int32Array;
  readonly floats: Float64Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
  }

  get size(): number {
    return this.words[SIZE];
  }

  get thread(): number {
    return this.words[THREAD];
  }

  /** No other team of the process has it, since a thread belongs to one generation. */
  get name(): string {
    return `cyclepool team ${this.thread} ${this.words[NUMBER]}`;
  }

  /** The rank of the first member to fail, or -1. */
  get culprit(): number {
    return Atomics.load(this.words, CULPRIT) - 1;
  }

  /** A quicker look, which may be late. Nobody sleeps on its word. */
  get hasFailed(): boolean {
    return this.words[CULPRIT] !== 0;
  }

  nameAfter(threadId: number): void {
    if (this.words[THREAD] !== threadId) this.words[THREAD] = threadId;
  }

  rankOf(slot: number): number {
    return this.words[RANKS + slot];
  }

  /** For the master, once every member of the last team has ended. `slots` are by rank. */
  open(slots: readonly number[]): void {
    const { words } = this;
    words[SIZE] = slots.length;
    words[NUMBER]++;
    words[CULPRIT] = 0;
    for (let rank = 0; rank < slots.length; rank++) {
      words[RANKS + slots[rank]] = rank;
      words[lineOf(rank) + PHASE] = words[placeOf(rank, 1) + TAKEN] = 0;
    }
  }

  /** Returns the rank of the first member to fail, which may be another. */
  fail(rank: number): number {
    const earlier = Atomics.compareExchange(this.words, CULPRIT, 0, rank + 1);
    this.#wake(Atomics.or(this.words, BELL, 1) | 1);
    return earlier === 0 ? rank : earlier - 1;
  }

  /** Wakes the members that sleep. */
  ring(): void {
    const bell = Atomics.load(this.words, BELL);
    if ((bell & 1) === 1) this.#wake(bell);
  }

  /** Blocks the thread until `isOver` says so, which it asks after each ring. */
  sleepUntil(isOver: () => boolean): void {
    while (!isOver()) {
      const bell = Atomics.or(this.words, BELL, 1) | 1;
      if (!isOver()) Atomics.wait(this.words, BELL, bell);
    }
  }

  #wake(bell: number): void {
    Atomics.compareExchange(this.words, BELL, bell, (bell + 1) | 0);
    Atomics.notify(this.words, BELL);
  }
}
