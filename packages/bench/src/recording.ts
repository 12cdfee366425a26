// Reads a recording of nginx's pool calls into a form that is quick to replay.

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

export const CREATE = 0;
export const ALLOC = 1;
export const ALLOC_UNALIGNED = 2;
export const ALLOC_ZEROED = 3;
export const FREE = 4;
export const RESIZE = 5;
export const CLEANUP = 6;
export const CANCEL = 7;
const DESTROY = 8;

// The fields of a step.
export const OP = 0;
export const POOL = 1;
/** The allocation or cleanup that the step makes or means. Each kind is numbered through the whole recording. */
export const ITEM = 2;
export const SIZE = 3;
export const OLD_SIZE = 4;
export const STEP = 5;

export interface Recording {
  steps: Int32Array;
  allocations: number;
  /** How many cleanups a replay runs. */
  cleanups: number;
}

const ALLOCATIONS: Record<string, number> = {
  palloc: ALLOC,
  pnalloc: ALLOC_UNALIGNED,
  pcalloc: ALLOC_ZEROED,
};

/** Pools that outlive the recording are destroyed at its end, so that it can be replayed again. */
export function readServeRecording(): Recording {
  const file = new URL('../../core/test/fixtures/serve.trace.gz', import.meta.url);
  const steps: number[] = [];
  const open = new Map<number, { places: Map<string, number>; cleanups: number[] }>();
  const counts = { allocations: 0, added: 0, cancelled: 0 };
  const add = (op: number, pool: number, item = 0, size = 0, oldSize = 0): void => {
    steps.push(op, pool, item, size, oldSize);
  };

  for (const line of gunzipSync(readFileSync(file)).toString().trim().split('\n')) {
    const [name, id, first, second, third] = line.split(' ');
    const pool = Number(id);
    const state = open.get(pool) ?? { places: new Map<string, number>(), cleanups: [] as number[] };
    if (name === 'create') {
      open.set(pool, state);
      add(CREATE, pool, 0, Number(first));
    } else if (name in ALLOCATIONS) {
      state.places.set(third, counts.allocations);
      add(ALLOCATIONS[name], pool, counts.allocations++, Number(first));
    } else if (name === 'pfree' || name === 'resize') {
      const item = state.places.get(first);
      if (item === undefined) throw new Error(`The recording frees or resizes an unknown place: ${line}`);
      if (name === 'pfree') add(FREE, pool, item);
      else add(RESIZE, pool, item, Number(third), Number(second));
    } else if (name === 'cleanup') {
      state.cleanups.push(counts.added);
      add(CLEANUP, pool, counts.added++, Number(first));
    } else if (name === 'cancel') {
      counts.cancelled++;
      add(CANCEL, pool, state.cleanups[Number(first)]);
    } else if (name === 'destroy') {
      open.delete(pool);
      add(DESTROY, pool);
    } else if (name !== 'state') {
      throw new Error(`The benchmark cannot replay: ${line}`);
    }
  }
  for (const pool of open.keys()) add(DESTROY, pool);
  return {
    steps: Int32Array.from(steps),
    allocations: counts.allocations,
    cleanups: counts.added - counts.cancelled,
  };
}
