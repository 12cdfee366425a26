// The loops that need no memory of their own, and the checks of every loop.

import { CyclepoolError } from '@cyclepool/core';
import { checkInteger, checkType, invalidArgument, isThenable, readOptions } from '@cyclepool/core/internal';
import type { Crew } from './crew.js';
import { FIND, FOR, type Operation, operation, REDUCE } from './operations.js';
import { defaultGrain } from './pieces.js';

export type Body = (from: number, to: number) => unknown;
export type LoopOptions = { grain?: number } | undefined;

/** Checks the arguments that all loops have. */
export function readLoop(
  kind: number,
  count: number,
  body: unknown,
  options: LoopOptions,
  detail = 0,
  grainFor: (count: number) => number = defaultGrain,
): Operation {
  checkInteger("A loop's count", count, 0, Number.MAX_SAFE_INTEGER);
  checkType("A loop's body", body, 'function');
  const grain = options === undefined ? undefined : readOptions("a loop's options", options, ['grain']).grain;
  if (grain !== undefined) checkInteger('grain', grain, 1, Number.MAX_SAFE_INTEGER);
  return operation(kind, count, grain ?? grainFor(count), detail);
}

/** For what a body has returned. */
export function checkSynchronous(result: unknown): undefined {
  if (typeof result !== 'object' || !isThenable(result)) return;
  // The task fails with the error below. This one's must not crash the worker too.
  result.then(undefined, () => {});
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    "A loop's body has returned a promise. It must be synchronous: await before the loop, or after it.",
  );
}

export function forEach(crew: Crew, count: number, body: Body, options: LoopOptions): void {
  crew.run({
    operation: readLoop(FOR, count, body, options),
    maxPieces: Infinity,
    run: (from, to) => checkSynchronous(body(from, to)),
    endRound: () => true,
  });
}

export function reduce(
  crew: Crew,
  count: number,
  body: Body,
  combine: (total: number, next: number) => number,
  initial: number,
  options: LoopOptions,
): number {
  const loop = readLoop(REDUCE, count, body, options);
  checkType('combine', combine, 'function');
  let total = checkNumber('initial', initial);
  crew.run({
    operation: loop,
    maxPieces: Infinity,
    run(from, to) {
      const result = body(from, to);
      checkSynchronous(result);
      return checkNumber('The result of the body of team.reduce', result);
    },
    endRound(numbers, first, pieces) {
      let sum = total;
      for (let i = 0; i < pieces; i++)
        sum = checkNumber('The result of combine', combine(sum, numbers[first + i]));
      total = sum;
      return true;
    },
  });
  return total;
}

export function find(crew: Crew, count: number, body: Body, options: LoopOptions): number {
  let found = -1;
  crew.run({
    operation: readLoop(FIND, count, body, options),
    maxPieces: Infinity,
    run(from, to) {
      const index = body(from, to) as number;
      if (index === -1 || (Number.isInteger(index) && index >= from && index < to)) return index + 0;
      checkSynchronous(index);
      const expected = `-1 or an index of its piece, from ${from} to ${to - 1}`;
      throw invalidArgument('The result of the body of team.find', expected, index);
    },
    // The pieces behind the first match may not have run, but all before it have.
    endRound(numbers, first, pieces) {
      for (let i = 0; i < pieces && found < 0; i++) found = numbers[first + i];
      return found < 0;
    },
  });
  return found;
}

function checkNumber(what: string, value: unknown): number {
  if (typeof value !== 'number') throw invalidArgument(what, 'a number', value);
  return value;
}
