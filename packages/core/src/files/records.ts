// The files that a heap's owner means to delete, written down so that another thread can do it if
// the owner is killed. Each record is the data of its cleanup. They form one list for the whole heap,
// which one store changes at a time, so it can be followed wherever the owner was stopped.
//
//   0      8          12       16       24      32
//   | NEXT | CHECKSUM | LENGTH | DEVICE | INODE | absolute path in UTF-8 ...

import { corruption } from '../errors.js';
import { FILES, type Ptr, type Region, SALT } from '../heap/layout.js';
import { records } from '../inspect/snapshot.js';
import { fs } from './node.js';

const NEXT = 0;
const CHECKSUM = 2;
const LENGTH = 3;
/** These are byte offsets. */
const CHECKED_FROM = 12;
const IDENTITY = 16;
const PATH = 32;

export interface FileIdentity {
  dev: bigint;
  ino: bigint;
}

export function recordSize(path: string): number {
  return PATH + Buffer.byteLength(path);
}

/** FNV-1a, seeded so that a record is valid only at its own address in its own heap. */
function checksum({ i32, header }: Region, record: Ptr, length: number): number {
  let sum = i32[header + SALT] ^ record;
  for (const byte of new Uint8Array(i32.buffer, record + CHECKED_FROM, PATH - CHECKED_FROM + length)) {
    sum = Math.imul(sum ^ byte, 0x0100_0193);
  }
  return sum;
}

/** Keeps the order of a heap's records in JavaScript too, so that it never follows a damaged link. */
export class FileRecord {
  static readonly #newest = new WeakMap<Region, FileRecord | undefined>();
  readonly #region: Region;
  readonly #address: Ptr;
  #older: FileRecord | undefined;
  #newer: FileRecord | undefined;

  constructor(region: Region, address: Ptr, path: string, { dev, ino }: FileIdentity) {
    const { i32, header } = region;
    this.#region = region;
    this.#address = address;
    this.#older = FileRecord.#newest.get(region);
    if (this.#older !== undefined) this.#older.#newer = this;
    FileRecord.#newest.set(region, this);

    const length = Buffer.from(i32.buffer, address + PATH, recordSize(path) - PATH).write(path);
    new BigUint64Array(i32.buffer, address + IDENTITY, 2).set([dev, ino]);
    i32[(address >> 2) + LENGTH] = length;
    i32[(address >> 2) + CHECKSUM] = checksum(region, address, length);
    i32[(address >> 2) + NEXT] = this.#older === undefined ? 0 : this.#older.#address;
    i32[header + FILES] = address;
  }

  remove(): void {
    const { i32, header } = this.#region;
    const older = this.#older;
    const newer = this.#newer;
    const link = newer === undefined ? header + FILES : (newer.#address >> 2) + NEXT;
    i32[link] = older === undefined ? 0 : older.#address;
    // Should a damaged link ever lead here, the record must not pass as valid.
    i32[(this.#address >> 2) + LENGTH] = 0;
    if (older !== undefined) older.#newer = newer;
    if (newer !== undefined) newer.#older = older;
    else FileRecord.#newest.set(this.#region, older);
  }
}

/** Whether an error only says that the file is already gone. */
export function isGone(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR';
}

/**
 * Deletes the files that a dead owner left, and returns what went wrong. It deletes a file only if the
 * record's checksum holds and the path still names the very file that was registered.
 */
export function deleteRecordedFiles(region: Region): Error[] {
  const { i32, header } = region;
  const errors: Error[] = [];
  for (const record of records(region, i32[header + FILES], PATH, new Set())) {
    const length = i32[(record >> 2) + LENGTH];
    const fits = length > 0 && length <= region.end - record - PATH;
    if (!fits || i32[(record >> 2) + CHECKSUM] !== checksum(region, record, length)) {
      errors.push(
        corruption(`the record of a file to delete, at ${record}, was overwritten, so the file stays`),
      );
      continue;
    }
    const path = Buffer.from(i32.buffer, record + PATH, length).toString();
    const [dev, ino] = new BigUint64Array(i32.buffer, record + IDENTITY, 2);
    try {
      const found = fs.lstatSync(path, { bigint: true });
      if (BigInt.asUintN(64, found.dev) === dev && BigInt.asUintN(64, found.ino) === ino) fs.unlinkSync(path);
    } catch (error) {
      if (!isGone(error)) errors.push(error as Error);
    }
  }
  i32[header + FILES] = 0;
  return errors;
}
