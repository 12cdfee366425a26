// How an operation on a table has ended. Each has a value of its own, so that none can pass for another.

// Why a table could not be used. Only these are negative, so a function that gives a count may give them instead.
export const STALE = -1;
export const BUSY = -2;

// Of taking a lock.
export const LOCKED = 1;

// Of a look.
export const ABSENT = 2;
/** The value is `found.number`. */
export const NUMBER = 3;
/** `found.number` is the count of the value's bytes. */
export const BYTES = 4;

// Of a write.
export const DONE = 5;
/** The key is there for ADD, is missing for DELETE or EXPIRE, has not the entry of `serial`, or has no number for INCREASE. */
export const DECLINED = 6;
export const FULL = 7;

// What has to happen before a write's next attempt. These are the highest.
export const NEEDS_ALL_LOCKS = 8;
export const NEEDS_SWEEP = 9;
export const NEEDS_WAIT = 10;
