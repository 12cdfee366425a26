// What can be wrong with asking for a zone, in the master or in a worker.

import { CyclepoolError } from '@cyclepool/core';
import { show } from '@cyclepool/core/internal';

/** `options` are the caller's, who may not declare. */
export function lookUp<T>(declared: ReadonlyMap<string, T>, name: string, options?: unknown): T {
  if (options !== undefined) throw lateDeclaration(name);
  const zone = declared.get(name);
  if (zone !== undefined) return zone;
  const others = Array.from(declared.keys(), show).join(', ');
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `No zone ${show(name)} is declared${others === '' ? '' : `, only ${others}`}. Declare it in initModule, with cycle.zone(name, { size }).`,
  );
}

export function lateDeclaration(name: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `Zone ${show(name)} can be declared only in initModule. Here, open it with no options.`,
  );
}
