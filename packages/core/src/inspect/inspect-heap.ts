import { CyclepoolError } from '../errors.js';
import {
  HEAP_SIZE,
  isChunk,
  MAGIC,
  MAGIC_VALUE,
  MAX_HEAP_SIZE,
  MIN_HEAP_SIZE,
  POOL,
  type Ptr,
  type Region,
  regionOf,
  VERSION,
  VERSION_VALUE,
  walkChunks,
} from '../heap/layout.js';
import { checkPlace } from '../heap/options.js';
import { type HeapStats, readStats } from '../heap/stats.js';
import { PARENT, SERIAL } from '../pool/layout.js';
import { type PoolSnapshot, readPool } from './snapshot.js';

export interface HeapSnapshot {
  stats: HeapStats;
  /** The pools that have no parent, oldest first. */
  pools: PoolSnapshot[];
}

/**
 * Reads a heap from any thread, even after its owner has died. If the owner is changing it, or left
 * it torn, the result may be incomplete; but the read always ends, and stays in bounds.
 */
export function inspectHeap(buffer: SharedArrayBuffer, offset = 0): HeapSnapshot {
  return readHeap(attach(buffer, offset));
}

/** The same, for a heap whose place is known. Its owner may even be building it anew. */
export function readHeap(region: Region): HeapSnapshot {
  const { i32 } = region;
  const found: { address: Ptr; serial: number }[] = [];
  walkChunks(region, (address) => {
    if (isChunk(region, address, POOL)) found.push({ address, serial: i32[(address >> 2) + SERIAL] });
  });
  // The serial wraps around, and so does this difference.
  found.sort((a, b) => (a.serial - b.serial) | 0);

  const pools: PoolSnapshot[] = [];
  const earlier = new Map<Ptr, PoolSnapshot>();
  const seen = new Set<Ptr>();
  for (const { address } of found) {
    const snapshot = readPool(region, address, seen);
    // Only an earlier pool can be the parent, so damaged links cannot form a cycle.
    (earlier.get(i32[(address >> 2) + PARENT])?.children ?? pools).push(snapshot);
    earlier.set(address, snapshot);
  }
  return { stats: readStats(region), pools };
}

function attach(buffer: SharedArrayBuffer, offset: number): Region {
  checkPlace(buffer, offset);
  const header = new Int32Array(buffer, offset, HEAP_SIZE + 1);
  if (header[MAGIC] !== MAGIC_VALUE) {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `No heap starts at offset ${offset} of this buffer. Pass the heap's buffer and its offset.`,
    );
  }
  if (header[VERSION] !== VERSION_VALUE) {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `This heap has layout version ${header[VERSION]}, but only ${VERSION_VALUE} can be read. Use one release of cyclepool on all threads.`,
    );
  }
  const room = Math.min(buffer.byteLength, MAX_HEAP_SIZE) - offset;
  return regionOf(buffer, offset, Math.max(MIN_HEAP_SIZE, Math.min(header[HEAP_SIZE] >>> 0, room)));
}
