// Ways to end a pool that only its owner, a worker or the master, has a use for.

import { isThenable } from '../arguments.js';
import { type Arena, DESTROYED } from './arena.js';
import { arenaOf, type Pool } from './pool.js';
import { releaseArena } from './release.js';
import { type Spans, spansOfArenas } from './spans.js';
import { Teardown } from './teardown.js';

/** The memory of destroyed pools, kept because somebody still reads it. */
export class KeptMemory {
  readonly arenas: Arena[] = [];

  spans(): Spans {
    return spansOfArenas(this.arenas);
  }

  free(): void {
    for (const arena of this.arenas.splice(0)) {
      releaseArena(arena);
      arena.log?.flush();
    }
  }
}

/**
 * Destroys a pool, and returns a promise only if it has to wait, which includes for a teardown that
 * somebody else began. With `keep`, the memory of the pool and its children stays as it is.
 */
export function endPool(pool: Pool, keep?: KeptMemory): Promise<void> | undefined {
  const arena = arenaOf(pool);
  if (arena.epoch === DESTROYED) return undefined;
  if (arena.scope === undefined && keep === undefined) return void pool.destroy();
  const other = Teardown.underWay(arena);
  return other === undefined
    ? Teardown.run(arena, 'destroy', keep?.arenas)
    : other.then(() => endPool(pool, keep));
}

/** Where the memory of a live pool and its children lies. A destroyed pool has none. */
export function spansOfPool(pool: Pool): Spans {
  const arena = arenaOf(pool);
  if (arena.epoch === DESTROYED) return [];
  return spansOfArenas(arena.scope ? Array.from(arena.scope.descendants(), (scope) => scope.arena) : [arena]);
}

/** For a thread that is ending now: calls each waiting handler in the usual order, and awaits none. */
export function callCleanups(pool: Pool, onError: (error: unknown) => void): void {
  const root = arenaOf(pool).scope;
  for (let called = root !== undefined; called; ) {
    called = false;
    // A handler may add cleanups to a pool that this pass has left behind.
    for (const { cleanups } of [...(root?.descendants() ?? [])].reverse()) {
      for (let cleanup = cleanups.pop(); cleanup !== undefined; cleanup = cleanups.pop()) {
        called = true;
        try {
          const result = cleanup.run();
          if (isThenable(result)) result.then(undefined, onError);
        } catch (error) {
          onError(error);
        }
      }
    }
  }
}

/** Has out-of-memory errors of the pool's heap end with this advice. */
export function explainExhaustion(pool: Pool, explain: () => string): void {
  arenaOf(pool).memory.explainExhaustion = explain;
}
