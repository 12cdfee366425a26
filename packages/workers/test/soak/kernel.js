// What the tasks of a life with `wasm: true` do in C.

import { loadKernel } from 'cyclepool';
import { Node } from './tree.js';

const STACK_SIZE = 2 ** 16;
/** In frames of about 1 KiB. The first fits into the stack. The second ends within its guard, and so harms nothing else. */
const DEEP = 40;
const TOO_DEEP = 66;
const CHURN_ROUNDS = 100;

/** By cycle pool, since without threads all workers share this module. */
const kernels = new WeakMap();

/** Each reload brings the other binary. */
const versionOf = ({ generation }) => 2 - (generation % 2);

function load(pool, cycle) {
  const name = versionOf(cycle) === 1 ? 'main' : 'main-2';
  const file = new URL(`../../../core/test/fixtures/kernels/${name}.wasm`, import.meta.url);
  return loadKernel(pool, file, { stackSize: STACK_SIZE });
}

export async function installKernel(cycle) {
  const kernel = await load(cycle.pool, cycle);
  kernels.set(cycle.pool, { kernel, count: kernel.exports.count() });
}

/** Throws what a trap does, from deep in the stack. */
export function trapIn({ cycle, pool }) {
  const { kernel } = kernels.get(cycle.pool);
  kernel.withPool(pool, () => kernel.exports.descend(DEEP, 64, 1));
}

function survivesTrap(task, { descend }) {
  try {
    trapIn(task);
    return false;
  } catch (error) {
    return error instanceof WebAssembly.RuntimeError && descend(DEEP, 64, 0) === 1;
  }
}

/** Throws if the kernel gives a wrong value. */
export function exerciseKernel({ churnSize, churnsOwnPool, catchesTrap }, task) {
  const own = kernels.get(task.cycle.pool);
  const c = own.kernel.exports;
  const churn = () => c.churn(CHURN_ROUNDS, churnSize);
  const isRight =
    (!catchesTrap || survivesTrap(task, c)) &&
    (churnsOwnPool ? churn() : own.kernel.withPool(task.pool, churn)) === CHURN_ROUNDS &&
    c.version() === versionOf(task.cycle) &&
    // No other worker has its statics.
    c.count() === ++own.count;
  if (!isRight) throw new Error('The kernel has given a wrong value.');
}

export function fillInC({ cycle }, bytes, from, to, byte) {
  kernels.get(cycle.pool).kernel.exports.fill(bytes, from, to, byte);
}

export function buildTree({ cycle, pool }, first, length) {
  const { kernel } = kernels.get(cycle.pool);
  const root = kernel.withPool(pool, () => kernel.exports.tree(first, first + length));
  return Node.at(pool, root);
}

/** Gives a function that overflows a stack. That is of another kernel, so that the worker's calls under way can go on. */
export async function prepareOverflow({ cycle, pool }) {
  const { exports } = await load(pool, cycle);
  return () => exports.descend(TOO_DEEP, 1, 0);
}
