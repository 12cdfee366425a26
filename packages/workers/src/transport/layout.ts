// The shared memory of calls. Words are int32s, and those that different threads write lie 64 bytes apart.
//
// One buffer for a generation:
//
//   | MASTER_BELL | HEAD | TAIL | ANY_HUNGRY, WATCHED | cells | tickets | records ... |
//
//   cell, for call number n at n mod CELL_COUNT      | CELL_TICKET | CELL_RECORD |
//   ticket                                           one word: see tickets.ts
//
// One buffer for each worker, its link, with a ring of orders to it and a ring of replies from it:
//
//   | WORKER_BELL, HUNGRY, PINNED, CLOSED | orders: WRITTEN | READ | STALLED | replies: the same | BUSY_TIME |
//   | orders ... | replies ... |
//
// A record, in the queue or in a ring, starts at a multiple of 16:
//
//   | KIND | ID | ARGUMENT | LENGTH | a message of LENGTH bytes, unless KIND has IN_PARCEL |
//
// Invariants:
//   the oldest call whose input is unread <= TAIL <= that call + CELL_COUNT, and HEAD <= TAIL, all mod 2^32
//   no call before HEAD is open
//   a record is whole before TAIL or WRITTEN passes it, so a writer that is killed leaves no part of one
//   a ring is empty if and only if READ = WRITTEN

const LINE = 16;

export const MASTER_BELL = 0;
/** The number of the first call that may still be open. Whoever finds that it is not moves this on. */
export const HEAD = LINE;
/** The number that the next call will get. */
export const TAIL = 2 * LINE;
/** 0 only if no worker's HUNGRY is set. */
export const ANY_HUNGRY = 3 * LINE;
/** 1 while the master wants its bell rung each time that a call begins. */
export const WATCHED = 3 * LINE + 1;
export const CELLS = 4 * LINE;
export const CELL_COUNT = 1024;
export const CELL_TICKET = 0;
export const CELL_RECORD = 1;
export const TICKETS = CELLS + 2 * CELL_COUNT;
/** How many calls and broadcasts the workers can know of at once. */
export const TICKET_COUNT = 2 ** 16;
/** This and the other places of records are byte offsets. */
export const QUEUE_START = (TICKETS + TICKET_COUNT) * 4;
export const QUEUE_SIZE = 2 ** 20;
export const QUEUE_END = QUEUE_START + QUEUE_SIZE;

export const WORKER_BELL = 0;
/** While the worker has found the queue empty, and nobody has rung it for a call: 1 more than it has jobs. Else 0. */
export const HUNGRY = 1;
/** 1 while some lease may show the worker's heap. */
export const PINNED = 2;
/** 1 once the worker has begun to exit, which its notice may be slow to say. */
export const CLOSED = 3;
/** A float64: see busy-time.ts. */
export const BUSY_TIME = 7 * LINE;
/** These three count from a ring's `words`. WRITTEN and READ are byte offsets within the ring. */
export const WRITTEN = 0;
export const READ = LINE;
/** 1 while the writer waits for the reader, and wants its bell rung and READ notified. */
export const STALLED = 2 * LINE;
export const RING_SIZE = 4 * 2 ** 20;
export const ORDERS: RingPlace = { words: LINE, start: 4096 };
export const REPLIES: RingPlace = { words: 4 * LINE, start: 4096 + RING_SIZE };
export const LINK_SIZE = REPLIES.start + RING_SIZE;

export interface RingPlace {
  readonly words: number;
  readonly start: number;
}

export const KIND = 0;
export const ID = 1;
export const ARGUMENT = 2;
export const LENGTH = 3;
export const RECORD_HEADER = 16;
/** As a KIND: the next record is at the start of the ring. */
export const WRAP = 0;
/** In a KIND: the message comes by way of Piscina, as the next parcel. */
export const IN_PARCEL = 1 << 16;

/** Counters start here, so that every run that makes a few calls tests their wrapping around. */
export const FIRST_NUMBER = 2 ** 31 - 100;
