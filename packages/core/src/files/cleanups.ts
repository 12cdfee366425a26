import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkInteger, invalidArgument } from '../arguments.js';
import { messageOf } from '../errors.js';
import { checkPool, type Pool } from '../heap-and-pool.js';
import { addCleanup, type Cleanup } from '../pool/cleanup.js';
import { checkLive } from '../pool/state.js';
import { fs } from './node.js';
import { type FileIdentity, FileRecord, isGone, recordSize } from './records.js';

/** The waiting file cleanups of each pool, by descriptor, oldest first. */
const waiting = new WeakMap<Pool, Map<number, Set<Cleanup>>>();

/** Closes `fd` when the pool is reset or destroyed. */
export function closeFileOnCleanup(pool: Pool, fd: number): Cleanup {
  checkDescriptor(fd);
  return addFileCleanup(pool, fd, undefined);
}

/**
 * Deletes the file and closes `fd` when the pool is reset or destroyed. If the pool's worker is
 * killed first, the master deletes the file. A file that is already gone is no error.
 */
export function deleteFileOnCleanup(pool: Pool, fd: number, path: string | URL): Cleanup {
  checkDescriptor(fd);
  const text = path instanceof URL && path.protocol === 'file:' ? fileURLToPath(path) : path;
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw invalidArgument('path', 'a path or a file: URL', path);
  }
  const absolute = resolve(text);
  return addFileCleanup(pool, fd, { path: absolute, identity: identify(fd, absolute) });
}

/** Runs the pool's cleanups for `fd` now. Returns false if none was waiting. */
export function runFileCleanup(pool: Pool, fd: number): boolean {
  checkPool(pool);
  checkLive(pool);
  checkDescriptor(fd);
  const cleanups = waiting.get(pool)?.get(fd);
  for (const cleanup of [...(cleanups ?? [])].reverse()) cleanup.run();
  return cleanups !== undefined;
}

function checkDescriptor(fd: number): void {
  checkInteger('fd', fd, 0, 2 ** 31 - 1);
}

function identify(fd: number, path: string): FileIdentity {
  try {
    return fs.lstatSync(path, { bigint: true });
  } catch {
    // The path may come to name the open file later.
  }
  try {
    return fs.fstatSync(fd, { bigint: true });
  } catch (error) {
    throw invalidArgument('fd', `an open descriptor (${messageOf(error)})`, fd);
  }
}

function addFileCleanup(pool: Pool, fd: number, file?: { path: string; identity: FileIdentity }): Cleanup {
  checkPool(pool);
  const byDescriptor = waiting.get(pool) ?? new Map<number, Set<Cleanup>>();
  const siblings = byDescriptor.get(fd) ?? new Set<Cleanup>();
  let record: FileRecord | undefined;

  const forget = (): void => {
    if (!siblings.delete(handle)) return;
    record?.remove();
    if (siblings.size === 0) byDescriptor.delete(fd);
  };
  const closeFile = (): void => {
    try {
      if (file !== undefined) fs.unlinkSync(file.path);
    } catch (error) {
      if (!isGone(error)) throw error;
    } finally {
      forget();
      // Only the last cleanup of a descriptor closes it: by a second close it could be another file's.
      if (siblings.size === 0) fs.closeSync(fd);
    }
  };
  const cleanup = addCleanup(pool, closeFile, file === undefined ? 0 : recordSize(file.path));
  const handle: Cleanup = {
    data: cleanup.data,
    run: () => cleanup.run(),
    cancel: () => {
      forget();
      cleanup.cancel();
    },
  };
  if (file !== undefined) record = new FileRecord(pool.allocator, cleanup.data, file.path, file.identity);
  waiting.set(pool, byDescriptor.set(fd, siblings.add(handle)));
  pool.log?.flush();
  return handle;
}
