import { deleteRecordedFiles, type Region } from '@cyclepool/core/internal';

/** The heaps of the running workers of all masters. */
const watched = new Set<Region>();

/** If the whole process ends, Node terminates the threads, and no master hears of it. */
function deleteAll(): void {
  for (const heap of watched) deleteRecordedFiles(heap);
}

export function watchFiles(heap: Region): void {
  if (watched.size === 0) process.on('exit', deleteAll);
  watched.add(heap);
}

/** Deletes the files that a worker left behind, and returns what went wrong. */
export function sweepFiles(heap: Region): Error[] {
  watched.delete(heap);
  if (watched.size === 0) process.off('exit', deleteAll);
  return deleteRecordedFiles(heap);
}
