// What follows from the recorded lanes: their names, their phases, and what held at a moment.

import { formatTime } from '../../report/format.js';
import type { HeapPicture, Lane, TimedError, TimedStep, Trace } from '../model.js';

export const trace: Trace = JSON.parse(document.getElementById('trace')?.textContent as string);
const hasSeveralMasters = trace.lanes.some(({ master }) => master > 1);

export type Range = [from: number, to: number];

export interface Moment {
  lane: Lane;
  time: number;
}

export interface Phase {
  name: 'starting' | 'waiting' | 'serving' | 'draining' | 'exiting';
  from: number;
  to: number;
}

export const endOf = (span: { end?: number }): number => span.end ?? trace.duration;
/** One that never ended lasted as long as its thread. */
export const endOfStep = (step: TimedStep, lane: Lane): number => step.end ?? endOf(lane);
export const formatDuration = (milliseconds: number): string =>
  milliseconds > 0 ? formatTime(milliseconds * 1e6) : '0 ms';
export const formatMoment = (time: number): string =>
  time < 10_000 ? `${time.toFixed(2)} ms` : `${(time / 1000).toFixed(4)} s`;
export const hasFailed = ({ reason = '' }: Lane): boolean =>
  ['crashed', 'terminated', 'start-failed'].includes(reason);

export function shortNameOf({ kind, master, generation, slot }: Lane): string {
  if (kind === 'master') return hasSeveralMasters ? `master ${master}` : 'master';
  return kind === 'generation' ? `generation ${generation}` : `worker ${slot}`;
}

export function nameOf(lane: Lane): string {
  const generation = lane.kind === 'worker' ? ` of generation ${lane.generation}` : '';
  const master = hasSeveralMasters && lane.kind !== 'master' ? ` of master ${lane.master}` : '';
  return shortNameOf(lane) + generation + master;
}

export const baseName = (file: string): string => file.replace(/.*[/\\]/, '');

export function describeStep(step: TimedStep): [kind: string, name: string] {
  if (step.kind === 'cleanup') return [`cleanup ${step.number}`, step.name];
  return [step.kind, step.kind === 'load' ? baseName(step.name) : step.name];
}

const keyOf = ({ master, generation }: Lane): string => `${master} ${generation}`;
const generations = new Map(
  trace.lanes.filter(({ kind }) => kind === 'generation').map((lane) => [keyOf(lane), lane]),
);

export function phasesOf(lane: Lane): Phase[] {
  const { start, ready, draining, exiting } = lane;
  const phases: Phase[] = [];
  let to = endOf(lane);
  // A worker gets no call until all the first ones of its generation are ready.
  const serving =
    ready && Math.max(ready, (generations.get(keyOf(lane)) ?? lane).ready ?? Number.POSITIVE_INFINITY);
  const starts = {
    exiting,
    draining: ready && draining && Math.max(draining, ready),
    serving,
    waiting: ready,
    starting: start,
  };
  for (const [name, from] of Object.entries(starts) as [Phase['name'], number | undefined][]) {
    if (from === undefined || from >= to) continue;
    phases.unshift({ name, from, to });
    to = from;
  }
  return phases;
}

/** The cause of its end. A start that a worker has failed is reported only after that worker's exit, and is dated back. */
export function failureOf(lane: Lane): TimedError | undefined {
  if (lane.kind !== 'generation') return lane.failure;
  const error = lane.errors.find(({ message }) => message.startsWith('Error in the start:'));
  if (error === undefined) return undefined;
  const times = trace.lanes
    .filter((each) => keyOf(each) === keyOf(lane))
    .map(({ failure }) => failure?.time ?? error.time);
  return { ...error, time: Math.min(error.time, ...times) };
}

/** In the order of time. The `error` event that repeats its failure is left out. */
export function errorsOf(lane: Lane): TimedError[] {
  const failure = failureOf(lane);
  const others = lane.errors.filter(({ message }) => message !== failure?.message);
  return failure === undefined ? others : [failure, ...others].sort((a, b) => a.time - b.time);
}

const places = new Map(trace.lanes.map((lane, i) => [lane, i]));

/** The worker that had its slot before. */
export function predecessorOf(lane: Lane): Lane | undefined {
  const before = trace.lanes[(places.get(lane) as number) - 1];
  const isSameSlot =
    before?.master === lane.master && before.generation === lane.generation && before.slot === lane.slot;
  return isSameSlot ? before : undefined;
}

/** A generation lives in its master's heap. */
export function picturesOf(lane: Lane): HeapPicture[] {
  if (lane.kind !== 'generation') return lane.heaps;
  return trace.lanes.find(({ kind, master }) => kind === 'master' && master === lane.master)?.heaps ?? [];
}

/** Each value holds until the next. Both kinds of sample tell of it. */
export function heapUseOf({ activity, heaps }: Lane): [time: number, bytes: number][] {
  return [
    ...activity.map(([time, , , used]): [number, number] => [time, used]),
    ...heaps.map(({ time, used }): [number, number] => [time, used]),
  ].sort((a, b) => a[0] - b[0]);
}

/** Where a worker's pools had the most to show. */
export function richestMoment(): Moment {
  let best = { lane: trace.lanes[0], time: trace.lanes[0].start, score: -1 };
  for (const lane of trace.lanes) {
    for (const { time, pools } of lane.heaps) {
      const parts = pools.reduce(
        (sum, pool) => sum + pool.blocks.length + pool.large.length + Math.min(pool.cleanups, 3),
        0,
      );
      const bytes = pools.flatMap(({ blocks }) => blocks).reduce((sum, [, used]) => sum + used, 0);
      // Of those with as many parts, the fullest.
      const score = lane.kind === 'worker' ? parts + bytes / 2 ** 32 : 0;
      if (score > best.score) best = { lane, time, score };
    }
  }
  return best;
}
