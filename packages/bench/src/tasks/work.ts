// The parts of tasks that are the same for every contender.

import { createRequire } from 'node:module';
import { PerformanceObserver } from 'node:perf_hooks';
import { seeded, smallSizes } from '../random.js';

/** Only when needed, so that the other tasks' threads start without it. */
const loadCrypto = (): typeof import('node:crypto') => createRequire(import.meta.url)('node:crypto');

export const REQUEST_SIZES = smallSizes(100);

const random = seeded(2);
export const SCRATCH_LENGTHS = Array.from({ length: 200 }, () => 16 + random(1000));

export function fillRamp(array: Float64Array): Float64Array {
  for (let i = 0; i < array.length; i++) array[i] = i;
  return array;
}

let page: Buffer | undefined;

/** Stands for a long task that computes. */
export function digest(n: number): number {
  page ??= Buffer.alloc(2 ** 21, 'text');
  return loadCrypto().createHash('sha256').update(String(n)).update(page).digest().readUInt16BE();
}

/** Stands for a query to a database. */
export function wait(milliseconds: number): Promise<number> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds, 1));
}

export type Part = number | { id: number; line: string };

export function* parts({ count, isRecord }: { count: number; isRecord: boolean }): Generator<Part> {
  for (let id = 0; id < count; id++) yield isRecord ? { id, line: 'a short line of text' } : id;
}

let gcMilliseconds = 0;
let observer: PerformanceObserver | undefined;

/** How long this thread has paused for garbage collection since the first call. */
export function gcTime(): number {
  if (observer === undefined) {
    observer = new PerformanceObserver((list) => {
      for (const { duration } of list.getEntries()) gcMilliseconds += duration;
    });
    observer.observe({ type: 'gc' });
  }
  return gcMilliseconds;
}

type PlainTree = { value: number; left: PlainTree; right: PlainTree } | null;

export function plainTree(depth: number): PlainTree {
  return depth === 0 ? null : { value: depth, left: plainTree(depth - 1), right: plainTree(depth - 1) };
}
