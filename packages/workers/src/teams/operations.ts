// What a member can arrive at a barrier for.

import { TYPE_NAMES } from '../codec/binaries.js';

export const LEAVE = 0;
export const BARRIER = 1;
export const GATHER = 2;
export const ARRAY = 3;
export const FREE = 4;
// The loops.
export const FOR = 5;
export const REDUCE = 6;
export const FIND = 7;
export const COLLECT = 8;
export const REDUCE_ARRAY = 9;
/** By kind. */
const NAMES = ['', 'barrier', 'gather', 'array', 'free', 'for', 'reduce', 'find', 'collect', 'reduceArray'];

/** All that the members must agree on. */
export interface Operation {
  readonly kind: number;
  /** A loop's count, the length of a new array, or the number of the one to free. */
  readonly count: number;
  readonly grain: number;
  /** An int32: the index of an array's type in TYPE_NAMES, or the length of `reduceArray`. */
  readonly detail: number;
}

export const operation = (kind: number, count = 0, grain = 0, detail = 0): Operation => ({
  kind,
  count,
  grain,
  detail,
});

export const nameOf = (kind: number): string => `team.${NAMES[kind]}`;

/** What a member has done, as the end of a sentence. */
export function describe({ kind, count, grain, detail }: Operation): string {
  if (kind === LEAVE) return 'has returned from its task';
  const called = `has called ${nameOf(kind)}`;
  if (kind === ARRAY) return `${called} with ${TYPE_NAMES[detail]} and a length of ${count}`;
  if (kind === FREE) return `${called} with the team's array number ${count}`;
  if (kind < FOR) return called;
  const more =
    kind === COLLECT ? `, ${TYPE_NAMES[detail]}` : kind === REDUCE_ARRAY ? `, a length of ${detail}` : '';
  return `${called} with a count of ${count}${more} and a grain of ${grain}`;
}
