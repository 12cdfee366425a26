// A task's side of a planned stale write: it keeps a view, and a later task of its worker writes through it.
//
// Once its memory has left the quarantine, that write would hit another call. Only the sanitizer knows when that is, so it is asked.

import { atomics } from './trap.js';

/** In the byte of a write's number. */
export const WRITTEN = 1;
export const EXCUSED = 2;

/** A report tells a write's number by the size and the offset. A few of the sizes are those of large allocations. */
const SIZES = 4096;
const OFFSETS = 64;
export const MAX_WRITES = SIZES * OFFSETS;
export const numberOf = (size, offset) => offset * SIZES + size - OFFSETS;
const sizeOf = (number) => OFFSETS + (number % SIZES);
const offsetOf = (number) => Math.floor(number / SIZES);

/** By cycle pool, since without threads all workers share this module. */
const kept = new WeakMap();
const written = [];

const chunksOf = ({ pool }) => pool.allocator.sanitizer.chunks;

function keep(view, number, cycle) {
  const chunk = [...chunksOf(cycle).values()].find(({ allocations }) =>
    allocations.some(({ ptr }) => ptr === view.byteOffset),
  );
  kept.set(cycle.pool, (kept.get(cycle.pool) ?? new Set()).add({ view, number, chunk }));
}

export function keepOwn(number, { pool, cycle }) {
  keep(pool.array(Uint8Array, sizeOf(number)), number, cycle);
}

export function keepTeams(number, { cycle }, team) {
  const view = team.array(Uint8Array, sizeOf(number));
  if (team.rank === 0) keep(view, number, cycle);
}

/** Through each view whose memory has been freed since. */
export function writeStale(cycle) {
  const views = kept.get(cycle.pool);
  for (const each of views ?? []) {
    const { view, number, chunk } = each;
    if (chunk.freedBy === undefined) continue;
    views.delete(each);
    if (chunksOf(cycle).get(chunk.address) !== chunk) continue;
    view[offsetOf(number)] = 1;
    atomics.or(cycle.config.staleWrites, number, WRITTEN);
    written.push(number);
  }
}

/** For a thread that is about to be terminated, or whose heap is about to be damaged. */
export function excuseWrites({ staleWrites }) {
  for (const number of written) atomics.or(staleWrites, number, EXCUSED);
}
