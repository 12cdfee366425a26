// Ways to end and watch a pool that only its owner, a worker or the master, has a use for.

import { isThenable } from './arguments.js';
import type { Pool } from './heap-and-pool.js';
import { type Handler, replaceHandlers, runNewestCleanup } from './pool/cleanup.js';
import { familyOf } from './pool/family.js';
import { listPieces } from './pool/pieces.js';
import { freePool } from './pool/release.js';
import type { PoolState } from './pool/state.js';
import { type Ender, endForOwner } from './pool/teardown.js';
import type { Spans } from './spans.js';

/** The memory of destroyed pools, kept because somebody still reads it. */
export class KeptMemory {
  readonly pools: PoolState[] = [];

  spans(): Spans {
    return this.pools.reduce<Spans>((spans, pool) => listPieces(pool, spans), []);
  }

  /** For debug mode's reports. */
  setEnding(ending: string): void {
    for (const { ledger } of this.pools) if (ledger !== undefined) ledger.endedBy = ending;
  }

  /** For debug mode, before `free`: `copy` is what the span at `address` held when its last user gave it up. */
  compare(address: number, copy: Uint8Array): void {
    const [{ allocator, ledger }] = this.pools;
    if (ledger !== undefined) allocator.sanitizer?.chunks.get(address)?.compare(copy, ledger.endedBy);
  }

  free(): void {
    const pools = this.pools.splice(0);
    for (const pool of pools) freePool(pool);
    for (const { log } of pools) log?.flush();
  }
}

/**
 * Destroys a pool, and returns a promise only if it has to wait, which includes for a teardown that
 * somebody else began. With `keep`, the memory of the pool and its children stays as it is.
 */
export function endPool(pool: Pool, ender: Ender, keep?: KeptMemory): Promise<void> | undefined {
  return endForOwner(pool, keep?.pools, ender);
}

/** For a thread that is ending now: calls each waiting handler in the usual order, and awaits none. */
export function callCleanups(root: Pool, onError: (error: unknown) => void): void {
  // A handler may add cleanups to a pool that a pass has left behind.
  for (let family = familyOf(root); family.some(({ cleanups }) => cleanups); family = familyOf(root)) {
    for (const pool of family.reverse()) {
      while (pool.cleanups !== undefined) {
        const errors: unknown[] = [];
        try {
          const result = runNewestCleanup(pool, errors);
          if (isThenable(result)) result.then(undefined, onError);
        } catch (error) {
          errors.push(error);
        }
        for (const error of errors) onError(error);
      }
    }
  }
}

/** Replaces each handler that a destroy of the pool would run, in that order. `pool` is a name. */
export function wrapCleanups(
  root: Pool,
  wrap: (handler: Handler, pool: string, number: number) => Handler,
): void {
  for (const pool of familyOf(root).reverse())
    replaceHandlers(pool, (handler, number) => wrap(handler, pool.name, number));
}

/** Calls back whenever any pool of the pool's heap has moved on to its next block. */
export function watchBlocks(pool: Pool, listener: () => void): void {
  pool.allocator.onNextBlock = listener;
}

/** For an owner that will not go on with a heap in which a kernel's stack has overflowed. Allocations then throw what it returns. */
export function abandonOnDamage(
  { allocator }: Pool,
  listener: (error: Error, reached: number) => Error,
): void {
  allocator.onDamage = (error, reached) => {
    allocator.damage ??= listener(error, reached);
  };
}

/** Has out-of-memory errors of the pool's heap end with this advice. */
export function explainExhaustion(pool: Pool, explain: () => string): void {
  pool.allocator.explainExhaustion = explain;
}

/** In debug mode, hears of each wrong write in the pool's heap that no call has thrown. It must not use the heap. */
export function onFinding(
  { allocator: { sanitizer } }: Pool,
  listener: ((error: Error) => void) | undefined,
): void {
  if (sanitizer !== undefined) sanitizer.onFinding = listener;
}

/** Looks for those once more, when the heap's owner ends. */
export function checkAtExit({ allocator }: Pool): void {
  if (allocator.damage === undefined) allocator.sanitizer?.checkAtExit();
}
