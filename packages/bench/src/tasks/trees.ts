// Full binary trees whose nodes hold their depth, made in each of the ways that are compared.

import { defineStruct, type Pool, type Struct } from 'cyclepool';

const Node = defineStruct('Node', { value: 'f64', left: 'self', right: 'self' });
export type Tree = Struct<typeof Node> | null;

export function treeByValues(pool: Pool, depth: number): Tree {
  if (depth === 0) return null;
  return Node.create(pool, {
    value: depth,
    left: treeByValues(pool, depth - 1),
    right: treeByValues(pool, depth - 1),
  });
}

export function treeBySetters(pool: Pool, depth: number): Tree {
  if (depth === 0) return null;
  const node = Node.create(pool);
  node.value = depth;
  node.left = treeBySetters(pool, depth - 1);
  node.right = treeBySetters(pool, depth - 1);
  return node;
}

export function treeByOffsets(pool: Pool, f64: Float64Array, i32: Int32Array, depth: number): number {
  if (depth === 0) return 0;
  const node = pool.alloc(16);
  f64[node >> 3] = depth;
  i32[(node >> 2) + 2] = treeByOffsets(pool, f64, i32, depth - 1);
  i32[(node >> 2) + 3] = treeByOffsets(pool, f64, i32, depth - 1);
  return node;
}

export function sumOfTree(node: Tree): number {
  return node === null ? 0 : node.value + sumOfTree(node.left) + sumOfTree(node.right);
}

export function sumByOffsets(f64: Float64Array, i32: Int32Array, node: number): number {
  return node === 0
    ? 0
    : f64[node >> 3] +
        sumByOffsets(f64, i32, i32[(node >> 2) + 2]) +
        sumByOffsets(f64, i32, i32[(node >> 2) + 3]);
}

/** A real program has several types, and V8 is slower with code that has seen them all. */
export function useOtherStructs(pool: Pool): number {
  let sum = 0;
  for (const kind of ['u8', 'i16', 'i32', 'u32', 'f32', 'f64'] as const) {
    const Other = defineStruct(`With ${kind}`, {
      own: kind,
      x: 'f64',
      n: 'i32',
      label: 'string',
      next: 'self',
    });
    const Plain = defineStruct(`Plain ${kind}`, { own: kind, next: 'self' });
    const rows = Other.array(pool, 2000);
    for (let i = 0; i < rows.length; i++) {
      const row = rows.at(i);
      row.x = row.n = row.own = i;
      row.next = Other.create(pool, { label: 'other', n: i });
      sum +=
        row.x +
        row.n +
        row.own +
        row.next.label.length +
        Plain.create(pool, { own: i, next: Plain.create(pool) }).own;
    }
  }
  return sum;
}
