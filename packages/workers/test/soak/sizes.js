// Sizes on both sides of the limits at which a value takes another way. The names are those in packages/workers.

const KIB = 2 ** 10;
const MIB = 2 ** 20;

const LIMITS = [
  // MAX_INLINE_BUFFER
  { size: 32 * KIB, forms: ['words', 'words', 'text'] },
  // MAX_INLINE_INPUT, WARM_BYTES and CREDIT_STEP
  { size: 256 * KIB, forms: ['words', 'text'] },
  // MAX_UNREAD_SHARE_OF_HEAP, of HEAP_SIZE
  { size: 512 * KIB, forms: ['words'] },
  // MAX_UNREAD_BYTES, STREAM_WINDOW and MAX_BATCH_BYTES
  { size: MIB, forms: ['words', 'text'] },
  // MAX_INLINE_STRING
  { size: 1.5 * MIB, forms: ['text', 'wide text'] },
  // RING_SIZE less its RESERVE
  { size: 4 * MIB - 2 * KIB, forms: ['texts'] },
  // QUEUE_SIZE and MAX_KEPT_CAPACITY
  { size: 4 * MIB, forms: ['texts'] },
];
const SMALL_FORMS = ['words', 'words', 'words', 'words', 'text', 'text', 'wide text'];
/** More than the headers of a record and its message take. */
const HEADERS = 192;

export const HEAP_SIZE = 32 * MIB;
/** With `wasm: true`, where the heap starts that has this address. The first does so at 64 KiB. */
export const placeOf = (address) => address - ((address - 64 * KIB) % HEAP_SIZE);
export const CELL_COUNT = 1024;
/** Calls at once. The most is above CELL_COUNT and REPLIES_AT_ONCE, and the least is below. */
export const CROWD = [900, 5000];
/** So many calls of `bulkyShape` overfill the queue. */
export const BULKY_CALLS = 48;
/** Around the 4,096 small parts of STREAM_WINDOW. */
export const MANY_PARTS = [3000, 6000];
/** Around MAX_UNREAD_PROGRESS. */
export const MUCH_PROGRESS = [800, 1600];
/** Enough for batches to grow towards MAX_BATCH. */
export const MANY_INPUTS = [1000, 4000];

/** Nodes. A few trees take several blocks of their pool. */
export const treeShape = (dice) => ({ form: 'tree', size: dice.between(1, dice.oneIn(50) ? 2000 : 30) });

/** Rows or links. A few tables grow into large allocations, and beyond MAX_INLINE_BUFFER. */
export function pooledShape(dice) {
  return { form: dice.pick(['table', 'table', 'ring']), size: dice.between(1, dice.oneIn(50) ? 1000 : 20) };
}

/** Each limit adds about `budget` bytes to the mean size, so the larger it is, the rarer. */
export function pickShape(dice, budget) {
  const { size, forms } = dice.pick(LIMITS);
  if (dice.below(size) < budget * LIMITS.length) {
    const spread = dice.pick([4, HEADERS, HEADERS, size / 4]);
    return { form: dice.pick(forms), size: dice.between(size - spread, size + spread) };
  }
  if (dice.oneIn(200)) return { form: dice.oneIn(8) ? 'blob' : 'shared', size: dice.between(4, 64) };
  // Both SHORT_STRINGs are below 64. LONG_COUNT, SHORT_MESSAGE and FIRST_CAPACITY are below 1200.
  return { form: dice.pick(SMALL_FORMS), size: dice.between(4, dice.oneIn(8) ? 1200 : 64) };
}

/** Above MAX_INLINE_INPUT. As an input it waits in the backlog while the workers are busy, and holds up those behind it. */
export function largeShape(dice) {
  return { form: 'words', size: dice.between(257 * KIB, 300 * KIB) };
}

/** Large, but in the queue or the ring itself. */
export function bulkyShape(dice) {
  return { form: 'text', size: dice.between(64 * KIB, dice.oneIn(8) ? 1.5 * MIB : 256 * KIB) };
}
