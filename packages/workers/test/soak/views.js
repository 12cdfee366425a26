// The views in a value, and what they should hold. The words of a payload count upwards, and so do those of any part of it.
// A tree, a table and a ring each count as a view of their numbers.

import { Table } from 'cyclepool';
import { isLink, isRing, rangeOfRing } from './ring.js';
import { isTable } from './table.js';
import { isCopy, isNode, isTree, rangeOf } from './tree.js';

const WORDS = {
  is: (value) => value instanceof Int32Array,
  isShared: (words) => words.buffer instanceof SharedArrayBuffer,
  fingerprint: (words) => ({ first: words[0], length: words.length }),
  has(words, { first, length }) {
    if (words.length !== length) return false;
    for (let i = 0; i < length; i++) if (words[i] !== ((first + i) | 0)) return false;
    return true;
  },
  part(words, dice) {
    const from = dice.below(words.length);
    return words.subarray(from, dice.between(from + 1, words.length));
  },
};
const wordsOf = (table) => table.columns.word.view();
const SORTS = [
  WORDS,
  {
    is: (value) => value instanceof Table,
    isShared: (table) => WORDS.isShared(wordsOf(table)),
    fingerprint: (table) => WORDS.fingerprint(wordsOf(table)),
    has: isTable,
    part: (table, dice) => (dice.oneIn(2) ? table : wordsOf(table)),
  },
  {
    is: isNode,
    isShared: (node) => !isCopy(node),
    fingerprint: rangeOf,
    has: (node, { first, length }) => isTree(node, first, length),
    part: (node) => node.left ?? node,
  },
  {
    is: isLink,
    isShared: (link) => !Object.hasOwn(link, 'next'),
    fingerprint: rangeOfRing,
    has: isRing,
    part: (link) => link.next.head,
  },
];

const sortOf = (value) => SORTS.find(({ is }) => is(value));

/** In the order of the value, at any depth. */
export function viewsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  if (sortOf(value) !== undefined) return [value];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(viewsIn);
}

export const isShared = (view) => sortOf(view).isShared(view);
export const partOf = (view, dice) => sortOf(view).part(view, dice);
export const hasFingerprint = (view, fingerprint) => sortOf(view).has(view, fingerprint);

/** For a value that is known to be intact. */
export function fingerprintsOf(value) {
  return viewsIn(value).map((view) => sortOf(view).fingerprint(view));
}

export function hasFingerprints(value, fingerprints) {
  const views = viewsIn(value);
  return (
    views.length === fingerprints.length && views.every((view, i) => hasFingerprint(view, fingerprints[i]))
  );
}
