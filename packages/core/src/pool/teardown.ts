// Reset and destroy of a pool that has children, cleanups, a log or a ledger.
//
// A teardown walks the tree with a cursor, not by recursion, so depth costs no stack. It claims
// each pool from its root down to the cursor, which is how a handler that ends one of them is
// recognised. Memory goes only after the last handler, so each handler can read all of it.

import { isThenable } from '../arguments.js';
import { CyclepoolError, messageOf } from '../errors.js';
import { type Arena, checkLive, DESTROYED, scopeOf } from './arena.js';
import { closeArena, releaseArena, rewindArena } from './release.js';
import type { Scope } from './scope.js';

type Goal = 'reset' | 'destroy';

export class Teardown {
  #root: Scope;
  #cursor: Scope;
  #goal: Goal;
  /** If given, takes the destroyed pools in place of freeing their memory. */
  readonly #keep: Arena[] | undefined;
  /** Running means on the call stack, so whoever finds it running was called by one of its handlers. */
  #state: 'running' | 'waiting' | 'over' = 'running';
  #closed: Arena[] = [];
  #errors: unknown[] = [];
  #overrun: unknown;
  /** The async form's result. */
  #done: Promise<void> | undefined;
  /** Whether no handler can have resumed from an await yet. */
  #firstTurn = false;

  private constructor(root: Scope, goal: Goal, keep: Arena[] | undefined) {
    this.#root = this.#cursor = root;
    this.#goal = goal;
    this.#keep = keep;
    this.#claim(root);
  }

  static runSync(arena: Arena, goal: Goal): void {
    if (goal === 'reset') checkLive(arena);
    if (arena.epoch === DESTROYED) return;
    const scope = scopeOf(arena);
    if (scope.teardown !== undefined) {
      if (goal === 'reset' && scope.teardown.#state === 'waiting') throw asyncCleanupError(arena, goal);
      scope.teardown.#widen(scope, goal);
      return;
    }
    const teardown = new Teardown(scope, goal, undefined);
    if (teardown.#advance() === undefined) return;
    teardown.#stall();
    throw asyncCleanupError(teardown.#cursor.arena, teardown.#goal);
  }

  /** Returns a promise only if it has to wait, and may throw at once. */
  static run(arena: Arena, goal: Goal, keep?: Arena[]): Promise<void> | undefined {
    if (goal === 'reset') checkLive(arena);
    if (arena.epoch === DESTROYED) return undefined;
    const scope = scopeOf(arena);
    const other = scope.teardown;
    if (other !== undefined) {
      other.#widen(scope, goal);
      // A handler that awaited the end of its own pool would wait for ever, and after its first
      // await it cannot be told from any other caller.
      return other.#state === 'waiting' && other.#firstTurn ? other.#done?.catch(() => {}) : undefined;
    }
    const teardown = new Teardown(scope, goal, keep);
    if (scope.newestChild !== undefined || scope.cleanups.length > 0 || scope.handlerDone !== undefined) {
      teardown.#firstTurn = true;
      Promise.resolve().then(() => {
        teardown.#firstTurn = false;
      });
    }
    const obstacle = teardown.#advance();
    if (obstacle !== undefined) teardown.#done = teardown.#continueAfter(obstacle);
    return teardown.#done;
  }

  /** Resolves when no async teardown is at work on this pool. Not for its handlers to await. */
  static underWay(arena: Arena): Promise<void> | undefined {
    const teardown = arena.scope?.teardown;
    return teardown === undefined ? undefined : teardown.#done?.catch(() => {});
  }

  async #continueAfter(first: Promise<void>): Promise<void> {
    for (
      let obstacle: Promise<void> | undefined = first;
      obstacle !== undefined;
      obstacle = this.#advance()
    ) {
      this.#state = 'waiting';
      await obstacle;
    }
  }

  /** Works until it is done, or until it has to wait for the promise that it returns. */
  #advance(): Promise<void> | undefined {
    this.#state = 'running';
    while (this.#state === 'running') {
      const scope = this.#cursor;
      if (scope.handlerDone !== undefined) return scope.handlerDone;
      if (scope.rejection !== undefined) this.#errors.push(scope.rejection.error);
      scope.rejection = undefined;
      const child = scope.newestChild;
      if (child === undefined) {
        if (scope.cleanups.length > 0) this.#runNewestCleanup(scope);
        else this.#leave(scope);
      } else if (child.teardown === undefined) {
        this.#claim(child);
      } else if (child.teardown.#state === 'waiting') {
        return Teardown.underWay(child.arena);
      } else {
        this.#handOver(child.teardown);
      }
    }
    return undefined;
  }

  #claim(scope: Scope): void {
    scope.teardown = this;
    this.#cursor = scope;
    if (scope.stalled !== undefined) this.#takeFindings(scope.stalled);
    scope.stalled = undefined;
  }

  #takeFindings(other: Teardown): void {
    this.#closed = other.#closed.concat(this.#closed);
    this.#errors = other.#errors.concat(this.#errors);
    this.#overrun ??= other.#overrun;
  }

  /** Sets the claim on each pool from the cursor up to the root. */
  #passClaims(to: Teardown | undefined): void {
    for (let scope = this.#cursor; scope !== this.#root; scope = scope.parent as Scope) scope.teardown = to;
    this.#root.teardown = to;
    this.#state = 'over';
  }

  #stall(): void {
    this.#passClaims(undefined);
    this.#root.stalled = this;
  }

  /** A handler is ending an ancestor of its pool. Its own teardown will go on up, once it returns. */
  #handOver(inner: Teardown): void {
    this.#passClaims(inner);
    inner.#root = this.#root;
    inner.#goal = this.#goal;
    inner.#takeFindings(this);
  }

  /** A destroy that is asked for during a reset takes its place. */
  #widen(scope: Scope, goal: Goal): void {
    if (scope === this.#root && goal === 'destroy') this.#goal = goal;
  }

  #runNewestCleanup(scope: Scope): void {
    try {
      const result = scope.cleanups.pop()?.runReporting(this.#errors);
      if (!isThenable(result)) return;
      const settle = (): void => {
        scope.handlerDone = undefined;
      };
      scope.handlerDone = Promise.resolve(result).then(settle, (error) => {
        scope.rejection = { error };
        settle();
      });
    } catch (error) {
      this.#errors.push(error);
    }
  }

  /** Finishes with a pool that has no children and no cleanups left. */
  #leave(scope: Scope): void {
    const { arena, parent } = scope;
    this.#overrun ??= arena.ledger?.firstOverrun();
    scope.teardown = undefined;

    const isRoot = scope === this.#root;
    const goal = isRoot ? this.#goal : 'destroy';
    if (goal === 'destroy') {
      scope.leaveParent();
      closeArena(arena);
      this.#closed.push(arena);
    }
    arena.log?.note({ type: goal, pool: arena.name });
    if (isRoot) {
      this.#finish();
    } else {
      this.#cursor = parent as Scope;
      arena.log?.flush(this.#errors);
    }
  }

  #finish(): void {
    this.#state = 'over';
    const { arena: root } = this.#root;
    for (const arena of this.#closed) {
      if (this.#keep === undefined) this.#free(arena, releaseArena);
      else this.#keep.push(arena);
    }
    if (this.#goal === 'reset') this.#free(root, rewindArena);
    const errors = this.#errors;
    for (const arena of this.#closed) arena.log?.flush(errors);
    root.log?.flush(errors);

    if (errors.length === 0) {
      if (this.#overrun === undefined) return;
      throw this.#overrun;
    }
    if (this.#overrun !== undefined) errors.push(this.#overrun);
    const first = messageOf(errors[0]);
    throw new AggregateError(
      errors,
      `${errors.length} of the cleanups of pool "${root.name}" failed: ${first}`,
    );
  }

  #free(arena: Arena, free: (arena: Arena) => void): void {
    try {
      free(arena);
    } catch (error) {
      this.#overrun ??= error;
    }
  }
}

function asyncCleanupError(arena: Arena, goal: Goal): CyclepoolError {
  return new CyclepoolError(
    'ERR_ASYNC_CLEANUP',
    `${goal}() cannot wait for an async cleanup of pool "${arena.name}", so nothing was freed. Await ${goal}Async() to finish.`,
  );
}
