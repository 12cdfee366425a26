// The manual's numbers. They are written out here, so that a change to one in the source shows.

/** A call waits this long for an idle worker that is blocked: until the others are woken, and while they hold back. */
export const BLOCKED_WAIT = 20 + 40;
/** A blocked worker keeps a call whose input it has yet to receive for this long, and each later one for twice as long. */
export const FETCH_WAIT = 100;
/** A call waits this long before a further worker is started. */
export const GROWTH_WAIT = 100;
/** An idle worker that has stayed because calls were waiting is looked at again after this long. */
export const SECOND_LOOK = 20;
/** A retired worker that has no calls left gets this long to exit, before it is replaced. */
export const QUICK_EXIT = 50;
/** How long a worker whose start is overdue has to answer. */
export const SIGN_OF_LIFE = 500;
/** A worker that lived this long did not die early. */
export const STABLE_LIFE = 10_000;
export const MAX_FAILED_STARTS = 5;
/** A call fails when so many workers have died with it before it began. */
export const MAX_DEATHS = 5;
export const PAGE_SIZE = 2 ** 16;
/** With `wasm: true`, no heap lies below this. */
export const FIRST_PLACE = 2 ** 16;

export const backOffAfter = (deaths) => Math.min(50 * 2 ** deaths, 5000);
export const restAfter = (rests) => Math.min(100 * 2 ** rests, 5000);

// These stand for larger ones, and bundle.js puts them into the source.
export const TICKET_COUNT = 16;
export const STREAM_WINDOW = 1024;
export const MIN_PART_COST = 256;
export const MAX_UNREAD_PROGRESS = 4;
export const MAX_BATCH = 3;
export const SPARE_BATCHES = 1;
export const MEMORY_SIZE = 2 ** 20;
