// Contexts of AsyncLocalStorage. Promises, timers and threads keep the one in which they were made, and hand it to
// their callbacks. So a master's own are made in none, and the program's callbacks are put back into theirs.

import { requireBuiltin } from '@cyclepool/core/internal';

export type InContext = <T>(action: () => T) => T;

/** Where Node keeps a resource's stores: up to 22, and from 24 on. It has no public way to leave all of them. */
const STORES: unknown[] = ['kResourceStore', 'context_frame'];
const { AsyncResource }: typeof import('node:async_hooks') = requireBuiltin('node:async_hooks');
let empty: InstanceType<typeof AsyncResource> | undefined;

export function presentContext(): InContext {
  const resource = new AsyncResource('cyclepool');
  return (action) => resource.runInAsyncScope(action);
}

/** As `presentContext`, but what one action enters with `enterWith` does not show in the next. */
export function copiesOfContext(): InContext {
  const resource = new AsyncResource('cyclepool');
  const inNew: InContext = (action) => resource.runInAsyncScope(() => presentContext()(action));
  // Stores are properties of the resource, so an heir keeps its own, and costs far less than a new resource.
  const inHeir: InContext = (action) => Object.create(resource).runInAsyncScope(action);
  // But heirs would share an object that holds stores, and they have no private fields, which another runtime may need.
  const holdsObject = Reflect.ownKeys(resource).some((key) => typeof Reflect.get(resource, key) === 'object');
  try {
    return holdsObject ? inNew : inHeir(() => inHeir);
  } catch {
    return inNew;
  }
}

export const withoutContext: InContext = (action) => {
  if (empty === undefined) {
    empty = new AsyncResource('cyclepool');
    for (const key of Object.getOwnPropertySymbols(empty))
      if (STORES.includes(key.description)) Reflect.set(empty, key, undefined);
  }
  return empty.runInAsyncScope(action);
};
