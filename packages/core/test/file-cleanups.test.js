import { closeSync, existsSync, fstatSync, openSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { tempFolder } from '../../../test/helpers.js';
import { closeFileOnCleanup, deleteFileOnCleanup, runFileCleanup } from '../src/files/index.js';
import { Heap } from '../src/index.js';
import { caught, expectCode, MiB } from './helpers.js';

function setUp() {
  const folder = tempFolder();
  const path = join(folder, 'fïle name');
  return { folder, path, fd: openSync(path, 'w'), pool: new Heap({ size: MiB, debug: true }).createPool() };
}

function isOpen(fd) {
  try {
    return fstatSync(fd).isFile();
  } catch {
    return false;
  }
}

test('closeFileOnCleanup closes, and keeps the file', () => {
  const { pool, fd, path } = setUp();
  closeFileOnCleanup(pool, fd);
  expect(isOpen(fd)).toBe(true);
  pool.reset();
  expect([isOpen(fd), existsSync(path)]).toEqual([false, true]);
});

test('deleteFileOnCleanup deletes and closes', () => {
  const { pool, fd, path } = setUp();
  deleteFileOnCleanup(pool, fd, pathToFileURL(path));
  pool.destroy();
  expect([isOpen(fd), existsSync(path)]).toEqual([false, false]);
});

test('a file that is already gone is no error', () => {
  const { pool, fd, path } = setUp();
  deleteFileOnCleanup(pool, fd, path);
  unlinkSync(path);
  pool.destroy();
  expect(isOpen(fd)).toBe(false);
});

test('a file that cannot be deleted is reported, and closed', () => {
  const { pool, fd, folder } = setUp();
  deleteFileOnCleanup(pool, fd, folder);
  expect(caught(() => pool.destroy()).errors).toMatchObject([{ syscall: 'unlink' }]);
  expect(isOpen(fd)).toBe(false);
});

test('a relative path means the file that it meant when it was given', () => {
  const { pool, fd, path, folder } = setUp();
  const home = process.cwd();
  process.chdir(folder);
  deleteFileOnCleanup(pool, fd, 'fïle name');
  process.chdir(home);
  pool.destroy();
  expect(existsSync(path)).toBe(false);
});

test("runFileCleanup runs early, and the descriptor's next file is left alone", () => {
  const { pool, fd, path } = setUp();
  closeFileOnCleanup(pool, fd);
  deleteFileOnCleanup(pool, fd, path);
  expect([runFileCleanup(pool.child(), fd), runFileCleanup(pool, fd), runFileCleanup(pool, fd)]).toEqual([
    false,
    true,
    false,
  ]);
  expect([isOpen(fd), existsSync(path)]).toEqual([false, false]);
  const next = openSync(path, 'w');
  pool.destroy();
  expect([next, isOpen(next), existsSync(path)]).toEqual([fd, true, true]);
  closeSync(next);
});

test('cancel keeps the file and its descriptor', () => {
  const { pool, fd, path } = setUp();
  deleteFileOnCleanup(pool, fd, path).cancel();
  expect(runFileCleanup(pool, fd)).toBe(false);
  pool.destroy();
  expect([isOpen(fd), existsSync(path)]).toEqual([true, true]);
  closeSync(fd);
});

test('bad arguments register nothing', () => {
  const { pool, fd, path } = setUp();
  expectCode(() => closeFileOnCleanup(pool, -1), 'ERR_INVALID_ARGUMENT', /fd/);
  expectCode(() => closeFileOnCleanup(undefined, fd), 'ERR_INVALID_ARGUMENT', /pool/);
  expectCode(() => deleteFileOnCleanup(pool, path, fd), 'ERR_INVALID_ARGUMENT', /fd/);
  expectCode(() => deleteFileOnCleanup(pool, fd, ''), 'ERR_INVALID_ARGUMENT', /path/);
  expect(pool.inspect().cleanups).toBe(0);
  closeSync(fd);
});
