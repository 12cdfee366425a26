import {
  AUX,
  CHUNK_HEADER,
  COLUMN_BITS,
  FREE,
  FREE_LISTS,
  GUARD,
  HEAP_SIZE,
  inBounds,
  kindOf,
  NEXT_FREE,
  PEAK,
  PREV_SIZE,
  type Ptr,
  type Region,
  ROW_BITS,
  SPARE,
  SPARE_STACKS,
  SPARES,
  sizeOf,
  USED,
  walkChunks,
} from './layout.js';

const MAX_WALKS = 1000;

export interface HeapStats {
  /** Bytes in the whole heap. */
  size: number;
  /** Bytes allocated now, with a header of 16 for each block and each large or heap allocation. */
  used: number;
  /** The most that `used` has been. */
  peak: number;
  /** The largest `heap.alloc` that would succeed. */
  largestFree: number;
}

/** Only reads, so another thread may call it while the owner allocates. */
export function readStats(region: Region): HeapStats {
  const { i32, header } = region;
  const usage = readUsage(region);
  const largest = largestUnusedRun(region) - CHUNK_HEADER - i32[header + GUARD];
  return { ...usage, largestFree: Math.min(Math.max(largest, 0), usage.size) };
}

/** The figures that take no search. */
export function readUsage({ i32, header }: Region): Omit<HeapStats, 'largestFree'> {
  const size = Math.min(i32[header + HEAP_SIZE] >>> 0, i32.buffer.byteLength - header * 4);
  const clamp = (bytes: number): number => Math.min(Math.max(bytes, 0), size);
  return {
    size,
    used: clamp(i32[header + USED]),
    peak: clamp(i32[header + PEAK]),
  };
}

/** Where the last of its chunks' headers and allocations ends, or Infinity if its chunks do not add up. Another thread may call it. */
export function endOfUse(region: Region): number {
  let end = region.first;
  const visit = (chunk: Ptr, size: number, kind: number): void => {
    end = kind === FREE ? chunk : chunk + size;
  };
  // A walk also goes astray when the owner merges the chunk that it is at.
  for (let walks = 0; walks < MAX_WALKS; walks++) if (walkChunks(region, visit) === region.end) return end;
  return Infinity;
}

/** Either a chunk on the highest free list, or a run of free chunks and spares around some spare. */
function largestUnusedRun(region: Region): number {
  const { i32, header } = region;
  const seen = new Set<Ptr>();
  const isUnused = (chunk: Ptr): boolean =>
    inBounds(region, chunk) && (kindOf(i32, chunk) === FREE || kindOf(i32, chunk) === SPARE);
  let largest = 0;

  const measureList = (head: Ptr, link: number): void => {
    for (let chunk = head; isUnused(chunk) && !seen.has(chunk); chunk = i32[(chunk >> 2) + link]) {
      seen.add(chunk);
      // Each run is measured once, from its first chunk or from the spare behind a free first chunk.
      const before = i32[(chunk >> 2) + PREV_SIZE];
      let start = chunk;
      if (before > 0 && isUnused(chunk - before)) {
        start -= before;
        const earlier = i32[(start >> 2) + PREV_SIZE];
        if (kindOf(i32, start) === SPARE || (earlier > 0 && isUnused(start - earlier))) continue;
      }
      let stop = start;
      for (let size = sizeOf(i32, stop); size > 0 && isUnused(stop); size = sizeOf(i32, stop)) stop += size;
      largest = Math.max(largest, stop - start);
    }
  };

  const row = 31 - Math.clz32(i32[header + ROW_BITS]);
  const column = 31 - Math.clz32(i32[header + COLUMN_BITS + row]);
  if (row >= 0) measureList(i32[header + FREE_LISTS + (row << 4) + column], NEXT_FREE);
  for (let stack = 0; stack < SPARE_STACKS; stack++) measureList(i32[header + SPARES + stack], AUX);
  return largest;
}
