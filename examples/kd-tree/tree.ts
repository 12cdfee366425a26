// A k-d tree of points in space. Each node splits those below it along one axis.

import { defineStruct, type Pool, type Struct } from 'cyclepool';

export type Point = [x: number, y: number, z: number];
export type Tree = Struct<typeof Node> | null;

const Node = defineStruct('Node', { x: 'f32', y: 'f32', z: 'f32', id: 'u32', below: 'self', above: 'self' });

/** `points` has three coordinates for each. */
export function buildTree(pool: Pool, points: Float32Array): Tree {
  const ids = new Uint32Array(points.length / 3).map((_, id) => id);
  const build = (start: number, end: number, axis: number): Tree => {
    if (start === end) return null;
    const middle = (start + end) >> 1;
    placeMedian(points, axis, ids, start, end - 1, middle);
    const id = ids[middle];
    const below = build(start, middle, (axis + 1) % 3);
    const above = build(middle + 1, end, (axis + 1) % 3);
    return Node.create(pool, {
      x: points[id * 3],
      y: points[id * 3 + 1],
      z: points[id * 3 + 2],
      id,
      below,
      above,
    });
  };
  return build(0, ids.length, 0);
}

/** Reorders the ids from `low` to `high`, so that none before `middle` lies further along the axis than any behind it. */
function placeMedian(
  points: Float32Array,
  axis: number,
  ids: Uint32Array,
  low: number,
  high: number,
  middle: number,
): void {
  while (low < high) {
    const pivot = points[ids[middle] * 3 + axis];
    let [i, j] = [low, high];
    while (i <= j) {
      while (points[ids[i] * 3 + axis] < pivot) i++;
      while (points[ids[j] * 3 + axis] > pivot) j--;
      if (i > j) break;
      const id = ids[i];
      ids[i++] = ids[j];
      ids[j--] = id;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** The id of the point that is nearest. */
export function nearest(tree: Tree, [x, y, z]: Point): number {
  let best = -1;
  let least = Number.POSITIVE_INFINITY;
  const search = (node: Tree, axis: number): void => {
    if (node === null) return;
    const offsets = [x - node.x, y - node.y, z - node.z];
    const square = offsets[0] ** 2 + offsets[1] ** 2 + offsets[2] ** 2;
    if (square < least) [best, least] = [node.id, square];
    const offset = offsets[axis];
    search(offset < 0 ? node.below : node.above, (axis + 1) % 3);
    if (offset ** 2 < least) search(offset < 0 ? node.above : node.below, (axis + 1) % 3);
  };
  search(tree, 0);
  return best;
}
