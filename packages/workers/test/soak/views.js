// The views in a value, and what they should hold. The words of a payload count upwards, and so do those of any part of it.
// A tree counts as a view of its numbers.

import { isCopy, isNode, isTree, rangeOf } from './tree.js';

/** In the order of the value, at any depth. */
export function viewsIn(value) {
  if (value instanceof Int32Array || isNode(value)) return [value];
  if (typeof value !== 'object' || value === null) return [];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(viewsIn);
}

export function isShared(view) {
  return isNode(view) ? !isCopy(view) : view.buffer instanceof SharedArrayBuffer;
}

/** For a value that is known to be intact. */
export function fingerprintsOf(value) {
  return viewsIn(value).map((view) =>
    isNode(view) ? rangeOf(view) : { first: view[0], length: view.length },
  );
}

export function hasFingerprint(view, { first, length }) {
  if (isNode(view)) return isTree(view, first, length);
  if (view.length !== length) return false;
  for (let i = 0; i < length; i++) if (view[i] !== ((first + i) | 0)) return false;
  return true;
}

export function hasFingerprints(value, fingerprints) {
  const views = viewsIn(value);
  return (
    views.length === fingerprints.length && views.every((view, i) => hasFingerprint(view, fingerprints[i]))
  );
}
