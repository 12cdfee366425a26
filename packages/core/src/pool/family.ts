// A pool's children, which nginx does not have.

import { PARENT } from './layout.js';
import type { PoolState } from './state.js';

export function adopt(parent: PoolState, child: PoolState): void {
  const older = parent.newestChild;
  child.i32[(child.address >> 2) + PARENT] = parent.address;
  child.parent = parent;
  child.olderSibling = older;
  if (older !== undefined) older.newerSibling = child;
  parent.newestChild = child;
}

export function leaveParent(child: PoolState): void {
  const { parent, olderSibling, newerSibling } = child;
  if (parent === undefined) return;
  if (olderSibling !== undefined) olderSibling.newerSibling = newerSibling;
  if (newerSibling !== undefined) newerSibling.olderSibling = olderSibling;
  else parent.newestChild = olderSibling;
  child.parent = child.olderSibling = child.newerSibling = undefined;
}

/** The pool and all below it: parents before their children, and older siblings first. */
export function familyOf(root: PoolState): PoolState[] {
  const family: PoolState[] = [];
  const stack = [root];
  for (let pool = stack.pop(); pool !== undefined; pool = stack.pop()) {
    family.push(pool);
    for (let child = pool.newestChild; child !== undefined; child = child.olderSibling) stack.push(child);
  }
  return family;
}
