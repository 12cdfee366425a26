/** A freed chunk waits until this much has been freed after it: so many bytes, or this share of a small heap, or so many chunks. */
export const QUARANTINE_BYTES: number = 32 * 2 ** 20;
export const QUARANTINE_SHARE: number = 1 / 4;
export const QUARANTINE_CHUNKS = 4096;
/** How many reports wait for `heap.check`. Later ones are dropped. */
export const MAX_FINDINGS = 64;
/** Each takes a few hundred bytes of JavaScript's heap, and a Map has room for twice as many. */
export const MAX_CHUNKS: number = 2 ** 23;
