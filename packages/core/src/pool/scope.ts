import type { Arena } from './arena.js';
import type { Registration } from './cleanup.js';
import type { Teardown } from './teardown.js';

/** What a pool must see to before its memory goes: children and cleanups. Most pools never need one. */
export class Scope {
  readonly arena: Arena;
  parent: Scope | undefined = undefined;
  newestChild: Scope | undefined = undefined;
  olderSibling: Scope | undefined = undefined;
  newerSibling: Scope | undefined = undefined;
  /** Oldest first. Some may have run or been cancelled already. */
  readonly cleanups: Registration[] = [];
  /** The teardown that is working on this pool or inside it. */
  teardown: Teardown | undefined = undefined;
  /** A teardown of this pool that stopped at a promise, and whose work the next one takes over. */
  stalled: Teardown | undefined = undefined;
  /** Resolves, and never rejects, when the handler that is under way has finished. */
  handlerDone: Promise<void> | undefined = undefined;
  /** What that handler's promise rejected with, until a teardown collects it. */
  rejection: { error: unknown } | undefined = undefined;

  constructor(arena: Arena) {
    this.arena = arena;
  }

  adopt(child: Scope): void {
    child.parent = this;
    child.olderSibling = this.newestChild;
    if (this.newestChild !== undefined) this.newestChild.newerSibling = child;
    this.newestChild = child;
  }

  leaveParent(): void {
    const { parent, olderSibling, newerSibling } = this;
    if (olderSibling !== undefined) olderSibling.newerSibling = newerSibling;
    if (newerSibling !== undefined) newerSibling.olderSibling = olderSibling;
    else if (parent !== undefined) parent.newestChild = olderSibling;
    this.parent = this.olderSibling = this.newerSibling = undefined;
  }

  /** This scope and all below it: parents before their children, and older siblings first. */
  *descendants(): Generator<Scope> {
    const stack: Scope[] = [this];
    for (let scope = stack.pop(); scope !== undefined; scope = stack.pop()) {
      yield scope;
      for (let child = scope.newestChild; child !== undefined; child = child.olderSibling) stack.push(child);
    }
  }
}
