import { clock } from '../real-time.js';
import { replay } from './journal.js';
import * as at from './layout.js';
import { BUSY, LOCKED, STALE } from './outcomes.js';
import type { Table } from './table.js';

/** A lock is mostly held for less time than these take. */
const SPINS = 200;
/** Nobody is woken, which keeps unlocking to one store. So a waiter looks again after a time that doubles. */
const FIRST_WAIT = 0.02;
const MAX_WAIT = 1;

/** Calls `action` under one shard's lock, unless that is STALE or BUSY. */
export function withLock<T>(
  table: Table,
  shard: number,
  action: (table: Table, argument: T) => number,
  argument: T,
): number {
  const { words } = table;
  const { number } = table.writer;
  try {
    const refusal = lock(table, shard);
    if (refusal !== LOCKED) return refusal;
    const outcome = words[at.STATE] >= at.MOVED ? STALE : action(table, argument);
    Atomics.store(words, shard + at.LOCK, 0);
    return outcome;
  } catch (error) {
    // The stack has overflowed. There is room for this call, since taking the lock was the same one, made deeper.
    Atomics.compareExchange(words, shard + at.LOCK, number, 0);
    throw error;
  }
}

/** The same, under all locks. */
export function withAllLocks(table: Table, action: () => number): number {
  const { words } = table;
  const { number } = table.writer;
  try {
    let outcome: number = LOCKED;
    let end = at.SHARDS;
    for (; end < at.STRIPES; end += at.SHARD_WORDS) {
      outcome = lock(table, end);
      if (outcome !== LOCKED) break;
    }
    if (outcome === LOCKED) outcome = words[at.STATE] >= at.MOVED ? STALE : action();
    for (let shard = at.SHARDS; shard < end; shard += at.SHARD_WORDS)
      Atomics.store(words, shard + at.LOCK, 0);
    return outcome;
  } catch (error) {
    for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS)
      Atomics.compareExchange(words, shard + at.LOCK, number, 0);
    throw error;
  }
}

/** For a writer whose thread has stopped. */
export function recover({ words }: Table, writer: number): void {
  for (let shard = at.SHARDS; shard < at.STRIPES; shard += at.SHARD_WORDS) {
    if (Atomics.load(words, shard + at.LOCK) !== writer) continue;
    replay(words, shard);
    Atomics.store(words, shard + at.LOCK, 0);
  }
}

function lock(table: Table, shard: number): number {
  const { words } = table;
  if (Atomics.compareExchange(words, shard + at.LOCK, 0, table.writer.number) !== 0) {
    const refusal = contend(table, shard + at.LOCK);
    if (refusal !== LOCKED) return refusal;
  }
  replay(words, shard);
  return LOCKED;
}

function contend(table: Table, address: number): number {
  const { words, writer } = table;
  let deadline: number | undefined;
  for (let wait = FIRST_WAIT; ; wait = Math.min(2 * wait, MAX_WAIT)) {
    let holder = 0;
    for (let i = 0; i < SPINS; i++) {
      holder = Atomics.load(words, address);
      if (holder === 0 && Atomics.compareExchange(words, address, 0, writer.number) === 0) return LOCKED;
    }
    // The master frees no lock of a table that it has left.
    if (table.isStale) return STALE;
    deadline ??= clock.now() + writer.patience;
    if (clock.now() >= deadline) return BUSY;
    if (holder !== 0) Atomics.wait(words, address, holder, wait);
  }
}
