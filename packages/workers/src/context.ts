// Contexts of AsyncLocalStorage. Promises, timers and threads keep the one in which they were made, and hand it to
// their callbacks. So a master's own are made in none, and the program's callbacks are put back into theirs.

import type { AsyncResource } from 'node:async_hooks';
import { requireBuiltin } from '@cyclepool/core/internal';

export type InContext = <T>(action: () => T) => T;

/** Where Node keeps a resource's stores: up to 22, and from 24 on. It has no public way to leave all of them. */
const STORES: unknown[] = ['kResourceStore', 'context_frame'];
let empty: AsyncResource | undefined;

function createResource(): AsyncResource {
  return new (requireBuiltin('node:async_hooks').AsyncResource)('cyclepool');
}

export function presentContext(): InContext {
  const resource = createResource();
  return (action) => resource.runInAsyncScope(action);
}

export const withoutContext: InContext = (action) => {
  if (empty === undefined) {
    empty = createResource();
    for (const key of Object.getOwnPropertySymbols(empty))
      if (STORES.includes(key.description)) Reflect.set(empty, key, undefined);
  }
  return empty.runInAsyncScope(action);
};
