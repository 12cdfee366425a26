// A zone's table: one SharedArrayBuffer, in which every address is the index of a 32-bit word. It lives only in
// memory, between threads of one build, so it has no version.
//
//   | header | depot | 64 shards | 1,024 stripes | secrets | buckets | cells | expiry tree |
//
//   shard    | LOCK | FREE | FREE_COUNT | ENTRIES | ENTRY_CELLS | LAST_SERIAL | EVICTIONS | ... | journal |
//   stripe   | VERSION | SOONEST |
//   entry    | MORE | USED, FORM | NEXT | HASH | EXPIRES | VALUE | SERIAL | key ... |   its head: a cell of 64 bytes
//            | MORE | unused     | ... key, then value ...                          |   as many more as it needs
//
// The top bits of a key's hash choose its shard, its stripe within that, and its bucket within that. A bucket is a
// list of entries. All cells have one size, so any free cells will hold any value: a heap would need adjacent ones.
//
// An entry is dead once it has expired, or if it is from before the last clear. Readers ignore it, and sweep.ts removes
// it, a few at a time. So the work under a lock follows the size of the values that it meets, and not that of the table.
//
// Invariants, whenever no journal waits to be replayed:
//   1. Each cell is in exactly one entry, one shard's free list, or the depot's free list. The counts say how many.
//   2. An entry that is in a bucket never changes, but for NEXT, USED, EXPIRES and its last cell's MORE.
//   3. A stripe's VERSION changes after an entry leaves it, and before that entry's cells are written again.
//   4. No entry of a stripe expires before its SOONEST, nor before the time in any node of the expiry tree above it.
//   5. A shard's words, stripes, buckets and cells change only under its LOCK. The depot, STATE and CLEARS change only
//      under all locks, which are taken in order. USED, TICK and a reader's request need no lock, and never hold data.
//   6. An entry's EPOCH is the low bit of CLEARS when it was written. If that differs now, its shard's SWEPT is one less
//      than CLEARS, and its bucket is not before the shard's CURSOR.
//   7. The free cells are at least the reserve, which holds the largest entry. So any entry can be replaced by one that
//      is no larger. Between writes the reserve is in the depot, unless a writer died after it had drawn on it.
//
// Readers take no lock. They read VERSION, then the entry, then VERSION again, and start over if it has changed.
// The language orders two threads' plain accesses only by an atomic read that sees an atomic write. So:
//   - A link, which is a bucket or a NEXT, is stored and loaded atomically. That puts an entry's making before its reading.
//   - A reader's second look at VERSION writes it back, and each change of VERSION reads it, in one atomic step. So a look
//     that finds it unchanged puts the reader's loads before the next change, and by 3 before any reuse of the cells.
//     On x86 a load does as much: see read.ts.
//   - A float64 has no atomic access. Those that change under a reader, such as EXPIRES, rely on the processor not to tear.
//
// Why a writer may be terminated anywhere:
//   - It builds a new entry in cells that are still on its shard's free list, and leaves their MORE alone. Up to here
//     nothing has changed.
//   - It lists all the other stores in the shard's journal, and then makes them. The first is the one that readers
//     see, and so decides whether the write has happened.
//   - Whoever gets the lock next finds the journal. If its first store was made it makes them all, and otherwise none.
//     The stores are of plain values, so a replay can itself be cut short and repeated. A journal may name words of the
//     depot, but whoever next uses the depot takes all locks, and so replays it first.
//   - Making room is a series of such steps, each of which leaves the invariants true. Clearing is one store, of CLEARS.
//     A new ttl is one store, of EXPIRES.
//   - A LOCK holds its writer's number. The master frees a writer's locks once Node reports that its thread has stopped,
//     which puts all that writer's stores, plain or not, before the replay.

export const MIN_ZONE_SIZE = 64 * 1024;
/** In UTF-16 units. */
export const MAX_KEY_LENGTH = 4096;

/** In bytes, for a zone of this size. */
export function maxValueSize(size: number): number {
  return Math.floor(size / 4);
}

// The header.
export const STATE = 0;
/** 1 or 0. */
export const EVICTS = 1;
/** The index of a 16-bit half: the time by which use is measured. It moves on as entries take more cells. */
export const TICK = 4;
/** How often the zone has been cleared. */
export const CLEARS = 3;
/** A float64: the `ttl` of a write that gives none. */
export const DEFAULT_TTL = 4;

// Values of STATE. From MOVED on, nothing in the table changes any more.
export const OPEN = 0;
export const MOVED = 1;
export const DROPPED = 2;

/** It has FREE and FREE_COUNT as a shard does. */
export const DEPOT = 16;
/** The bucket, counted from the first, at which the next search for entries to evict begins. */
export const HAND = DEPOT + 3;

export const SHARDS = 44;
export const SHARD_WORDS = 32;
export const SHARD_BITS = 6;
/** 0, or the number of the writer that holds it. */
export const LOCK = 0;
/** The first free cell. The list ends by its count. */
export const FREE = 1;
export const FREE_COUNT = 2;
export const ENTRIES = 3;
export const ENTRY_CELLS = 4;
export const LAST_SERIAL = 5;
/** Two words: the low one, then the high one. */
export const EVICTIONS = 6;
/** 0, or the end of the pairs of address and value that start at JOURNAL. */
export const JOURNAL_END = 8;
/** The last value of CLEARS whose entries it has removed, and how many of its buckets it has swept for the next. */
export const SWEPT = 9;
export const CURSOR = 10;
/** The cells that its entries have taken since it last moved TICK on. */
export const UNTICKED = 11;
/** A reader's request: 0, or for how many milliseconds at most writers should leave the key with READ_HASH alone. */
export const READ_TIME = 12;
export const READ_HASH = 13;
/** It has room for nine stores. */
export const JOURNAL = 14;

export const STRIPES: number = SHARDS + (SHARD_WORDS << SHARD_BITS);
export const STRIPE_WORDS = 4;
export const STRIPE_BITS = 10;
export const VERSION = 0;
/** A float64. */
export const SOONEST = 2;

/** Random words for the hash: one for a key's length, and one for each of its units. */
export const SECRETS: number = STRIPES + (STRIPE_WORDS << STRIPE_BITS);
/** A large buffer starts 16 bytes into a page, so shards and cells lie on cache lines if they start at 12 in 16 words. */
export const BUCKETS: number = SECRETS + MAX_KEY_LENGTH + 16;

export const CELL_WORDS = 16;
export const CELL_BYTES = 64;
/** The distance from the cell's end to the next of its list. So zeroed memory is one list, and stays untouched. */
export const MORE = 0;
/** The indexes of two 16-bit halves: the TICK of the last use, and the key's length, with the three flags below. */
export const USED = 2;
export const FORM = 3;
export const IS_NUMBER = 1;
export const IS_WIDE = 2;
export const EPOCH = 4;
export const LENGTH_SHIFT = 3;
/** The next entry of the bucket, or 0. */
export const NEXT = 2;
export const HASH = 3;
/** A float64: by `expiryClock`, or Infinity. */
export const EXPIRES = 4;
/** A float64: the value if that is a number, and else the count of its bytes. */
export const VALUE = 6;
/** Tells an entry from the others that its key has had. Never 0. */
export const SERIAL = 8;
/** Where the data starts, in a head and in a further cell. */
export const HEAD_DATA = 9;
export const DATA = 2;

/** A node of the expiry tree has 2^4 children, and a leaf as many buckets. */
export const FAN_OUT_BITS = 4;

/** The EPOCH bit of the entries that are written after so many clears. */
export function epochOf(clears: number): number {
  return (clears & 1) * EPOCH;
}

export function shardOf(hash: number): number {
  return SHARDS + (hash >>> (32 - SHARD_BITS)) * SHARD_WORDS;
}

export function stripeOf(hash: number): number {
  return STRIPES + (hash >>> (32 - STRIPE_BITS)) * STRIPE_WORDS;
}
