import { invalidArgument } from '../arguments.js';
import type { PoolSnapshot } from './snapshot.js';

const BAR_WIDTH = 32;
/** Longer lists are shown by their two ends. */
const MAX_ROWS = 24;
/** Deeper children are indented no further, so that the text stays linear in size. */
const MAX_INDENT = 16;

/** A picture of a pool's blocks, lists and children, for a terminal. */
export function formatPool(snapshot: PoolSnapshot): string {
  if (!Array.isArray(snapshot?.blocks))
    throw invalidArgument('snapshot', 'the result of pool.inspect()', snapshot);
  const lines: string[] = [];
  const stack = [{ pool: snapshot, depth: 0 }];
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    const { pool, depth } = next;
    const indent = '  '.repeat(Math.min(depth, MAX_INDENT));
    for (const line of describe(pool)) lines.push(indent + line);
    for (let i = pool.children.length - 1; i >= 0; i--)
      stack.push({ pool: pool.children[i], depth: depth + 1 });
  }
  return lines.join('\n');
}

function describe({ name, current, blocks, large, cleanups }: PoolSnapshot): string[] {
  const digits = String(blocks.length - 1).length;
  const blockRows = abridge(blocks, ({ address, size, used, failed }, i) => {
    const bar = '#'.repeat(Math.ceil((used / (size || 1)) * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
    const fill = `${String(used).padStart(String(size).length)}/${size}`;
    const mark = i === current ? '  <- current' : '';
    return `  block ${String(i).padStart(digits)} [${bar}] ${fill} at ${address}, failed ${failed}${mark}`;
  });
  const largeRows = abridge(large, ({ address, size }) => `  large ${size} bytes at ${address}`);
  const counts = `${count(blocks.length, 'block')}, ${large.length} large, ${count(cleanups, 'cleanup')}`;
  return [`pool ${JSON.stringify(name)}: ${counts}`, ...blockRows, ...largeRows];
}

function abridge<T>(items: readonly T[], format: (item: T, index: number) => string): string[] {
  if (items.length <= MAX_ROWS) return items.map(format);
  const half = MAX_ROWS / 2;
  const tail = items.length - half;
  return [
    ...items.slice(0, half).map(format),
    `  ... ${items.length - MAX_ROWS} more`,
    ...items.slice(tail).map((item, i) => format(item, tail + i)),
  ];
}

function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? '' : 's'}`;
}
