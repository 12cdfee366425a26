// What the page shows. Times are milliseconds since the program was started.

import type { Step } from '@cyclepool/workers/trace';

export interface Trace {
  command: string;
  /** How the program ended, as a phrase. */
  outcome: string;
  duration: number;
  /** By master, generation, slot and start. */
  lanes: Lane[];
  /** What was left out to keep the page small. */
  omittedLanes: number;
  isThinned: boolean;
}

/** A master, one of its generations, or a worker. */
export interface Lane {
  kind: 'master' | 'generation' | 'worker';
  /** From 1, in the order of their starts. */
  master: number;
  generation?: number;
  slot?: number;
  /** When each phase began, if it did. A lane with no `end` lasted as long as the process. */
  start: number;
  ready?: number;
  draining?: number;
  exiting?: number;
  end?: number;
  reason?: string;
  /** What it died of. */
  error?: string;
  /** When a worker crashed, failed to start or was terminated. Its exit hooks and its `end` come after that. */
  failure?: TimedError;
  /** A generation's are those of its master. */
  steps: TimedStep[];
  /** Failures that rejected no call. */
  errors: TimedError[];
  /** How many further steps and errors there were. */
  omitted: number;
  activity: ActivitySample[];
  heaps: HeapPicture[];
}

/** What was thrown, and the innermost place in the program's own code on its stack. */
export interface Thrown {
  type: string;
  file?: string;
  line?: number;
}

export interface TimedError {
  time: number;
  message: string;
  thrown?: Thrown;
}

export type TimedStep = Step & { start: number; end?: number; failure?: string };

/** The second and third are totals since the worker's start. `running` names a few of the tasks under way. */
export type ActivitySample = [
  time: number,
  busyTime: number,
  tasks: number,
  heapUsed: number,
  leases: number,
  running: string,
];

export interface HeapPicture {
  time: number;
  used: number;
  /** Each is followed by its children. */
  pools: PoolPicture[];
  /** The pools that are left out, by name, the largest groups first. A group with no name is all the rest. */
  others: { name?: string; count: number; bytes: number }[];
}

export interface PoolPicture {
  name: string;
  /** How many ancestors it has. */
  depth: number;
  blockSize: number;
  blockCount: number;
  current: number;
  /** Of a long list, the first ones, and those around `current` and at the end. */
  blocks: [index: number, used: number, failed: number][];
  largeCount: number;
  largeBytes: number;
  /** The sizes of the newest ones. */
  large: number[];
  cleanups: number;
}

export const isExitStep = ({ kind }: Step): boolean => kind === 'cleanup' || kind.startsWith('exit');

export function describeThrown({ type, file, line }: Thrown): string {
  return file === undefined ? type : `${type} at ${file}:${line}`;
}

export function labelOf(step: Step): string {
  return step.kind === 'cleanup' ? `cleanup: ${step.name}` : `${step.kind} ${step.name}`;
}
