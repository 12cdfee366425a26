// The shared memory of calls. Words are int32s, and those that different threads write lie 64 bytes apart.
//
// One buffer for a generation:
//
//   | MASTER_BELL | HEAD, AWAITED, UNPREFERRED | TAIL | WATCHED | cells | tickets | records ... | see teams/words.ts |
//
//   cell, for call number n at n mod CELL_COUNT      one word: the offset of its record
//   ticket                                           one word: see tickets.ts
//
// One buffer for each worker, its link, with a ring of orders to it and a ring of replies from it:
//
//   | WORKER_BELL, AVAILABLE, JOBS | PINS, CLOSED | orders' words | replies' words | BUSY_TIME, TEAM_STEPS |
//   | orders ... | replies ... |
//
//   a ring's words   | WRITTEN | READ | WAKE_WRITER |
//
// A record, in the queue or in a ring, starts at a multiple of 16:
//
//   | KIND | ID | ARGUMENT | LENGTH | a message of LENGTH bytes, unless KIND has IN_PARCEL |
//
// Invariants:
//   the oldest call whose record is needed <= TAIL <= that call + CELL_COUNT, and HEAD <= TAIL, all mod 2^32
//   no call before HEAD is open
//   a record is whole before TAIL or WRITTEN passes it, so a writer that is killed leaves no part of one
//   a ring is empty if and only if READ = WRITTEN

export const LINE = 16;
/** In a generation. */
export const MAX_WORKERS = 4096;

/** See bell.ts. Anybody rings it, and the master sleeps on it. */
export const MASTER_BELL = 0;
/** The number of the first call that may still be open. Workers read it, and whoever finds that call closed moves it on. */
export const HEAD = LINE;
/** The number of a recent call that left its worker awaiting. Workers write and read it, as a hint only. */
export const AWAITED = LINE + 1;
/** The calls before this number have lost their preferred workers. Workers write and read it. */
export const UNPREFERRED = LINE + 2;
/** The number that the next call will get. The master writes it, and workers read it. */
export const TAIL = 2 * LINE;
/** 1 while the master wants its bell rung each time that a call begins. The master writes it, and workers read it. */
export const WATCHED = 3 * LINE;
/** The master writes cells and records, and workers read them. */
export const CELLS = 4 * LINE;
export const CELL_COUNT = 1024;
export const cellOf = (number: number): number => number & (CELL_COUNT - 1);
export const TICKETS = CELLS + Math.max(CELL_COUNT, LINE);
/** How many calls and broadcasts the workers can know of at once. A power of two, above CELL_COUNT. */
export const TICKET_COUNT = 2 ** 16;
/** This and the other places of records are byte offsets. */
export const QUEUE_START = (TICKETS + TICKET_COUNT) * 4;
export const QUEUE_SIZE = 4 * 2 ** 20;
export const QUEUE_END = QUEUE_START + QUEUE_SIZE;

/** See bell.ts. Anybody rings it, and the worker sleeps on it. */
export const WORKER_BELL = 0;
/**
 * Whether the worker would take a call: one of the three values below. The worker writes it. The master reads it,
 * sets it before the worker starts, and clears it to wake one.
 */
export const AVAILABLE = 1;
/** It has no room, or is about to look at the queue. */
export const OCCUPIED = 0;
/** It has room, and will soon look at the queue by itself. */
export const STANDING_BY = 1;
/** It has room, and has to be woken. */
export const WAKEABLE = 2;
/** How many calls and broadcasts the worker had when it last set AVAILABLE. The worker writes it, and the master reads it. */
export const JOBS = 2;
/** How many pins its heap has, one of which is its own. The master writes it, and the worker reads it at its exit. */
export const PINS = LINE;
/** 1 once the worker has begun to exit, which its notice may be slow to say. The worker writes it, and the master reads it. */
export const CLOSED = LINE + 1;
/** A float64: see busy-time.ts. The worker writes it, and the master reads it. */
export const BUSY_TIME = 8 * LINE;
/** Twice the count of its members' operations, plus 1 during one. The worker writes it, and the master reads it. */
export const TEAM_STEPS = 8 * LINE + 2;

// These three count from a ring's `words`.
/** The byte offset behind the last record. The writer writes it, and the reader reads it. */
export const WRITTEN = 0;
/** The byte offset behind the last record that was read. The reader writes it, and the writer reads it. */
export const READ = LINE;
/** 1 if the writer wants to be woken when READ next moves. The writer sets it, and only the reader clears it. */
export const WAKE_WRITER = 2 * LINE;
/** Added to WRITTEN while the writer has records that found no room. */
export const BACKED_UP = 1;

export const RING_SIZE = 4 * 2 ** 20;
export const ORDERS: RingPlace = { words: 2 * LINE, start: 1024 };
export const REPLIES: RingPlace = { words: 5 * LINE, start: 1024 + RING_SIZE };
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
/** In a KIND: the message comes by way of Piscina, as a parcel. */
export const IN_PARCEL = 1 << 16;

/** Counters start here, so that every run that makes a few calls tests their wrapping around. */
export const FIRST_NUMBER = 2 ** 31 - 100;
