import { type Cycle, defineModule } from 'cyclepool';
import { buildTree, nearest, type Point, type Tree } from './tree.js';

let shared: { points: Float32Array; tree: Tree };

export default defineModule({
  name: 'kd-tree',
  /** Runs once, in the master. Each worker gets a handle and a view, and no copy. */
  initModule({ pool, config }: Cycle<{ points: number }>) {
    const points = pool.array(Float32Array, config.points * 3);
    for (let i = 0; i < points.length; i++) points[i] = Math.random();
    return { points, tree: buildTree(pool, points) };
  },
  initProcess(_, inherited) {
    shared = inherited;
  },
  tasks: {
    nearest: (point: Point) => nearest(shared.tree, point),
    /** Whether the tree agrees with a look at every point. */
    check([x, y, z]: Point) {
      const { points, tree } = shared;
      const squareOf = (id: number): number =>
        (x - points[id * 3]) ** 2 + (y - points[id * 3 + 1]) ** 2 + (z - points[id * 3 + 2]) ** 2;
      let least = Number.POSITIVE_INFINITY;
      for (let id = 0; id < points.length / 3; id++) least = Math.min(least, squareOf(id));
      return squareOf(nearest(tree, [x, y, z])) === least;
    },
    /** The bytes that this worker has to itself, in its JavaScript heap and in its pools. */
    ownBytes: (_: undefined, { cycle }) => process.memoryUsage().heapUsed + cycle.pool.heap.stats().used,
  },
});
