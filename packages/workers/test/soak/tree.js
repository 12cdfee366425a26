// The search trees that the kernel builds. Each has the numbers of a range, and so has any of its branches.

import { defineStruct } from 'cyclepool';

export const Node = defineStruct('Node', { left: 'self', right: 'self', value: 'i32' });

/** A struct in shared memory, or a copy of one. */
export const isNode = (value) => typeof value === 'object' && value !== null && 'left' in value;
export const isCopy = (node) => Object.hasOwn(node, 'left');

/** For a tree that is known to be intact. */
export function rangeOf(root) {
  const outermost = (node, side) => (node[side] === null ? node.value : outermost(node[side], side));
  const first = outermost(root, 'left');
  return { first, length: outermost(root, 'right') + 1 - first };
}

export function isTree(node, first, length) {
  if (length === 0 || !isNode(node)) return length === 0 && node === null;
  const half = length >> 1;
  return (
    node.value === first + half &&
    isTree(node.left, first, half) &&
    isTree(node.right, first + half + 1, length - half - 1)
  );
}
