// One shared byte for each task and each worker, which counts its beginnings and the runs of its cleanup.

/** These two are added, and have three bits each. */
export const BEGUN = 1;
export const CLEANED = 8;
/** Its thread is about to be terminated. */
export const EXCUSED = 64;
/** Its call has settled. Nothing may be added after that. */
export const SETTLED = 128;

export function createMarks(capacity) {
  // Touched now, or RSS would grow with the count of calls.
  const bytes = new Uint8Array(new SharedArrayBuffer(capacity)).fill(0);
  /** How many numbers have been taken. */
  const taken = new Int32Array(new SharedArrayBuffer(4));
  return { taken, bytes };
}

/** Returns the first of them. */
export function takeNumbers({ taken, bytes }, count) {
  const first = Atomics.add(taken, 0, count);
  if (first + count > bytes.length) throw new Error('The soak has run out of numbers for its tasks.');
  return first;
}

export function beginningsIn(mark) {
  return mark % CLEANED;
}

/** For a task whose call has settled, or a worker that has exited. */
export function flawIn(mark) {
  if (mark >= SETTLED) return mark === SETTLED ? undefined : 'tasks run late';
  const begun = beginningsIn(mark);
  const cleaned = Math.floor((mark % EXCUSED) / CLEANED);
  if (begun > 1) return 'tasks run twice';
  if (cleaned > begun) return 'cleanups run twice';
  return cleaned < begun && mark < EXCUSED ? 'cleanups missed' : undefined;
}
