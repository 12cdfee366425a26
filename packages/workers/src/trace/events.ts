// What the diagnostics channel tells, beyond what `onEvent` does. docs/command.md has the contract.

import type { HeapSnapshot } from '@cyclepool/core';

export type Hook = 'initModule' | 'initProcess' | 'exitProcess' | 'exitMaster';

/** A piece of the program's own code that a start or an exit runs. */
export type Step =
  /** `name` is the module's name, or for `load` its URL. */
  | { kind: Hook | 'load'; name: string }
  /** `number` is its place among its pool's cleanups, from 1 for the oldest. `skipped` counts the untraced ones just before it. */
  | { kind: 'cleanup'; name: string; pool: string; number: number; skipped: number };

/** What a thread finds out about itself. `time` is in milliseconds since 1970. */
export type Observation = { time: number } & (
  | ({ type: 'step-start'; stepId: number } & Step)
  | { type: 'step-end'; stepId: number; failure?: string }
  | ({ type: 'heap' } & HeapSnapshot)
);

/** The counts and the time are totals since the worker's start. */
export interface Activity {
  busyTime: number;
  tasks: number;
  /** The task of each call that is under way. */
  running: string[];
  leases: number;
  heapUsed: number;
  heapPeak: number;
}
