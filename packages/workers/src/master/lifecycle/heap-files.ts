import { deleteRecordedFiles, type Region } from '@cyclepool/core/internal';

/** The heaps of all masters, and of their running workers. */
const watched = new Set<Region>();

/** If the whole process ends, Node terminates the threads, and no cleanup runs in them or in a master. */
function deleteAll(): void {
  for (const heap of watched) deleteRecordedFiles(heap);
}

export function watchFiles(heap: Region): void {
  if (watched.size === 0) process.on('exit', deleteAll);
  watched.add(heap);
}

export function unwatchFiles(heap: Region): void {
  watched.delete(heap);
  if (watched.size === 0) process.off('exit', deleteAll);
}

/** Deletes the files that a worker left behind, and returns what went wrong. */
export function sweepFiles(heap: Region): Error[] {
  unwatchFiles(heap);
  return deleteRecordedFiles(heap);
}
