// What a loop is given, and what its functions return.

import { CyclepoolError } from '@cyclepool/core';
import { checkInteger, checkType, invalidArgument, isThenable, readOptions } from '@cyclepool/core/internal';
import { REDUCE } from './barrier.js';
import { defaultGrain } from './pieces.js';

type Combine = (total: number, next: number) => number;

/** The arguments of `for` or `reduce`. */
export interface SharedLoop {
  readonly operation: number;
  readonly count: number;
  readonly body: (from: number, to: number) => unknown;
  /** Only `reduce` has it. */
  readonly combine: Combine | undefined;
  readonly initial: number;
  readonly options: { grain?: number } | undefined;
}

/** Checks them, and returns the grain. */
export function readLoop({ operation, count, body, combine, initial, options }: SharedLoop): number {
  checkInteger("A loop's count", count, 0, Number.MAX_SAFE_INTEGER);
  checkType("A loop's body", body, 'function');
  if (operation === REDUCE) checkType('combine', combine, 'function');
  if (typeof initial !== 'number') throw invalidArgument('initial', 'a number', initial);
  const grain = options === undefined ? undefined : readOptions("a loop's options", options, ['grain']).grain;
  if (grain === undefined) return defaultGrain(count);
  checkInteger('grain', grain, 1, Number.MAX_SAFE_INTEGER);
  return grain;
}

export function checkSynchronous(result: unknown): void {
  if (typeof result !== 'object' || !isThenable(result)) return;
  // The task fails with the error below. This one's must not crash the worker too.
  result.then(undefined, () => {});
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    "A loop's body has returned a promise. It must be synchronous: await before the loop, or after it.",
  );
}

export function checkPartial(result: unknown): number {
  if (typeof result === 'number') return result;
  checkSynchronous(result);
  throw invalidArgument('The result of the body of team.reduce', 'a number', result);
}

export function combined(combine: Combine, total: number, next: number): number {
  const result = combine(total, next);
  if (typeof result !== 'number') throw invalidArgument('The result of combine', 'a number', result);
  return result;
}
