// Cuts the channel's messages down to what a page can show.

import type { TraceMessage } from '@cyclepool/workers/events';
import type { HeapSnapshot, PoolSnapshot } from 'cyclepool';
import type { HeapPicture, PoolPicture, Thrown } from '../model.js';
import type { Entry } from '../pipe.js';
import { thrownIn } from './thrown.js';

const [MAX_NAME, MAX_MESSAGE] = [200, 1000];
const [MAX_POOLS, MAX_GROUPS, MAX_LARGE, MAX_RUNNING] = [10, 4, 8, 4];
/** How many blocks are shown at the start, and at the end. Those from `current` on are seldom more than 7. */
const [FIRST_BLOCKS, LAST_BLOCKS] = [3, 12];

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

const sum = (values: { size: number }[]): number => values.reduce((total, { size }) => total + size, 0);

function picturePool({ name, current, blocks, large, cleanups }: PoolSnapshot, depth: number): PoolPicture {
  const isShown = (index: number): boolean =>
    index < FIRST_BLOCKS || index >= blocks.length - LAST_BLOCKS || Math.abs(index - current) <= 1;
  return {
    name: cut(name, MAX_NAME),
    depth,
    blockSize: blocks[0].size,
    blockCount: blocks.length,
    current,
    blocks: [...blocks.keys()]
      .filter(isShown)
      .map((index) => [index, blocks[index].used, blocks[index].failed]),
    largeCount: large.length,
    largeBytes: sum(large),
    large: large
      .slice(-MAX_LARGE)
      .map(({ size }) => size)
      .reverse(),
    cleanups,
  };
}

interface Listed {
  pool: PoolSnapshot;
  parent: Listed | undefined;
  depth: number;
  bytes: number;
}

/** Each is followed by its children. */
function listPools(roots: PoolSnapshot[]): Listed[] {
  const list: Listed[] = [];
  const stack: Listed[] = [];
  const push = (pools: PoolSnapshot[], parent?: Listed): void => {
    for (const pool of pools.toReversed())
      stack.push({
        pool,
        parent,
        depth: parent ? parent.depth + 1 : 0,
        bytes: sum(pool.blocks) + sum(pool.large),
      });
  };
  push(roots);
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    list.push(next);
    push(next.pool.children, next);
  }
  return list;
}

/** The oldest pool, and then the largest ones, each with its ancestors. */
function choosePools(list: Listed[]): Set<Listed> {
  const chosen = new Set(list.slice(0, 1));
  for (const candidate of list.toSorted((a, b) => b.bytes - a.bytes)) {
    if (candidate.depth >= MAX_POOLS) continue;
    const missing: Listed[] = [];
    for (let each: Listed | undefined = candidate; each && !chosen.has(each); each = each.parent)
      missing.push(each);
    if (chosen.size + missing.length <= MAX_POOLS) for (const each of missing) chosen.add(each);
  }
  return chosen;
}

function groupByName(list: Listed[]): HeapPicture['others'] {
  const groups = new Map<string, HeapPicture['others'][number]>();
  for (const { pool, bytes } of list) {
    const group = groups.get(pool.name) ?? { name: cut(pool.name, MAX_NAME), count: 0, bytes: 0 };
    groups.set(pool.name, { ...group, count: group.count + 1, bytes: group.bytes + bytes });
  }
  const sorted = [...groups.values()].sort((a, b) => b.bytes - a.bytes);
  const rest = sorted.splice(MAX_GROUPS);
  if (rest.length > 0)
    sorted.push(rest.reduce((a, b) => ({ count: a.count + b.count, bytes: a.bytes + b.bytes })));
  return sorted;
}

function pictureHeap({ stats, pools }: HeapSnapshot): Omit<HeapPicture, 'time'> {
  const list = listPools(pools);
  const chosen = choosePools(list);
  return {
    used: stats.used,
    pools: list.filter((each) => chosen.has(each)).map(({ pool, depth }) => picturePool(pool, depth)),
    others: groupByName(list.filter((each) => !chosen.has(each))),
  };
}

function summarise(running: string[]): string {
  const counts = new Map<string, number>();
  for (const task of running) counts.set(task, (counts.get(task) ?? 0) + 1);
  const names = [...counts]
    .map(([task, count]) => `${cut(task, MAX_NAME)}${count > 1 ? ` × ${count}` : ''}`)
    .sort();
  return [...names.slice(0, MAX_RUNNING), ...(names.length > MAX_RUNNING ? ['…'] : [])].join(', ');
}

function abridgeThrown(error: unknown): Thrown | undefined {
  const thrown = thrownIn(error);
  return (
    thrown && {
      ...thrown,
      type: cut(thrown.type, MAX_NAME),
      file: thrown.file && cut(thrown.file, MAX_MESSAGE),
    }
  );
}

export function abridge(message: TraceMessage): Entry & { thrown?: Thrown } {
  const { time, masterId, generation, slot, workerId } = message;
  const envelope = { time, masterId, generation, slot, workerId };
  if (message.type === 'heap') return { ...envelope, type: 'heap', sample: pictureHeap(message) };
  if (message.type === 'activity') {
    const { busyTime, tasks, heapUsed, leases, running } = message;
    return {
      ...envelope,
      type: 'activity',
      sample: [Math.round(busyTime * 100) / 100, tasks, heapUsed, leases, summarise(running)],
    };
  }
  const fields = Object.entries(message).map(([key, value]) => {
    const text = key === 'error' ? value?.message : value;
    return [
      key,
      typeof text === 'string' ? cut(text, key === 'name' || key === 'pool' ? MAX_NAME : MAX_MESSAGE) : text,
    ];
  });
  return {
    ...Object.fromEntries(fields),
    thrown: 'error' in message ? abridgeThrown(message.error) : undefined,
  };
}
