// Where a value goes decides what becomes of the memory that it shows.
//
//   policy       for                                 views of heaps, structs, containers    other views
//   lend         a lease, config, initModule         stay shared                            as structuredClone has them
//   input        a call's input, of limited depth    stay shared                            the same
//   team input   the same, for a team                stay shared                            are refused if private
//   map input    one input in a batch                stay shared                            bring only their own bytes if private
//   copy         other results, errors, gather       are copied                             as structuredClone has them
//   store        a zone, which keeps bytes alone     are copied                             bring a copy of their own bytes

import { MAX_INLINE_BUFFER, MAX_INLINE_INPUT } from './format.js';

export type Policy = 'lend' | 'input' | 'team input' | 'map input' | 'copy' | 'store';

export interface Rules {
  readonly policy: Policy;
  /** The heaps that both sides know, by the same indexes. */
  readonly heaps: readonly SharedArrayBuffer[];
  /** Whether a Buffer arrives as one. */
  readonly keepBuffers: boolean;
}

export const copiesHeaps = ({ policy }: Rules): boolean => policy === 'copy' || policy === 'store';
export const isCallInput = ({ policy }: Rules): boolean => policy === 'input' || policy === 'team input';

export function maxInlineBuffer(rules: Rules): number {
  return rules.policy === 'store' ? Infinity : isCallInput(rules) ? MAX_INLINE_INPUT : MAX_INLINE_BUFFER;
}
