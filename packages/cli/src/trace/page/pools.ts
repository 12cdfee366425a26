// A heap's pools, drawn as chains of blocks.

import { formatSize, plural } from '../../report/format.js';
import type { HeapPicture, PoolPicture } from '../model.js';
import { element, percent, styled } from './dom.js';

const MAX_CLEANUPS = 8;

function drawBlocks({ blocks, blockSize, current }: PoolPicture): HTMLElement[] {
  return blocks.flatMap(([index, used, failed], i) => {
    const skipped = index - (blocks[i - 1]?.[0] ?? -1) - 1;
    const block = element(
      `div.block${index < current ? '.passed' : index === current ? '.current' : ''}`,
      element('div.pointer', index === current ? 'current ▾' : ''),
      element(
        'div.box',
        styled(element('div.fill'), { width: percent(used / blockSize) }),
        element('span', `${Math.floor((100 * used) / blockSize)}%`),
      ),
      element('div.count', `failed ${failed}`),
    );
    styled(block, {}, `Block ${index}: ${used} of ${blockSize} bytes`);
    return skipped > 0 ? [element('div.block.skipped', `${skipped} more`), block] : [block];
  });
}

function drawList(name: string, items: string[], more: string | false): HTMLElement | false {
  return (
    items.length > 0 &&
    element(
      `div.list.${name}`,
      element('span', name),
      ...items.map((item) => element('span.item', item)),
      more && element('span', more),
    )
  );
}

function drawPool(pool: PoolPicture): HTMLElement {
  const { name, depth, blockCount, blockSize, large, largeCount, largeBytes, cleanups } = pool;
  const node = element(
    `div.pool${depth > 0 ? '.child' : ''}`,
    element(
      'h4',
      element('span.name', name),
      element(
        'small',
        `${depth > 0 ? 'child, ' : ''}${plural(blockCount, 'block')} of ${formatSize(blockSize)}`,
      ),
    ),
    element('div.blocks', ...drawBlocks(pool)),
    drawList(
      'large',
      large.map(formatSize),
      largeCount > large.length && `… ${largeCount} in all, with ${formatSize(largeBytes)}`,
    ),
    drawList('cleanups', new Array(Math.min(cleanups, MAX_CLEANUPS)).fill('ƒ'), `${cleanups} waiting`),
  );
  return styled(node, { marginLeft: `${12 * depth}px` });
}

export function drawPools({ pools, others }: HeapPicture): HTMLElement[] {
  if (pools.length === 0) return [element('p', 'There is no pool.')];
  const notes = others.map(({ name, count, bytes }) =>
    element(
      'p.others',
      `${plural(count, 'more pool')} ${name === undefined ? 'of other names' : `named "${name}"`}, with ${formatSize(bytes)}`,
    ),
  );
  const isAnyPassed = pools.some(({ current }) => current > 0);
  const rule =
    'A block counts a failure when it had no room and a new one was added. At its sixth, current moves past it, and it is no longer tried.';
  return [...pools.map(drawPool), ...notes, ...(isAnyPassed ? [element('p.hint', rule)] : [])];
}
