// A value that is replaced again and again could keep its reader copying for ever. So that reader asks the key's writers
// to wait. It holds no lock: if it dies, one of them withdraws the request when its time is up.

import { clock } from '../real-time.js';
import * as at from './layout.js';
import type { Table } from './table.js';

/** Far slower than any copy, since the reader may have to share its core. */
const BYTES_A_MILLISECOND = 2 ** 16;
const MIN_MILLISECONDS = 10;
/** Nobody is woken, as with locks. */
const PAUSE = 0.02;

export function requestRead({ words }: Table, hash: number, bytes: number): void {
  const shard = at.shardOf(hash);
  words[shard + at.READ_HASH] = hash;
  Atomics.store(words, shard + at.READ_TIME, MIN_MILLISECONDS + bytes / BYTES_A_MILLISECOND);
}

export function withdrawRequest(table: Table, hash: number): void {
  if (isRequested(table, hash)) Atomics.store(table.words, at.shardOf(hash) + at.READ_TIME, 0);
}

export function isRequested({ words }: Table, hash: number): boolean {
  const shard = at.shardOf(hash);
  return words[shard + at.READ_TIME] !== 0 && words[shard + at.READ_HASH] === hash;
}

/** For a writer that holds no lock. */
export function waitForReader(table: Table, hash: number): void {
  const address = at.shardOf(hash) + at.READ_TIME;
  const time = table.words[address];
  const deadline = clock.now() + Math.min(time, table.writer.patience);
  while (isRequested(table, hash)) {
    if (clock.now() >= deadline) withdrawRequest(table, hash);
    else Atomics.wait(table.words, address, time, PAUSE);
  }
}
