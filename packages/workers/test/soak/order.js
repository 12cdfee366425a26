// An order says what a task is to do.

import { isPayload } from './payload.js';
import { hasFingerprints } from './views.js';

/** What a number alone stands for, as an input. A third await, so that their neighbours allocate meanwhile. */
export function plainOrder(n) {
  return {
    /** The task's number. In a broadcast or a team, each worker adds its slot. */
    n,
    /** A shape, with its `payload`. */
    input: undefined,
    /** A `value` that shows the memory of leases, with its `fingerprints`. */
    passed: undefined,
    result: { form: 'words', size: 4 + (n % 256) },
    movesResult: false,
    /** Whether it sets the store of an AsyncLocalStorage, which no other task may see. */
    entersStore: false,
    /** How many values of progress it sends, and how many parts a stream has. */
    progress: 0,
    parts: 1 + (n % 8),
    /** When it wakes those that wait for its cue: 'at its start' or 'in its cleanup'. */
    cue: undefined,
    /** Or 'throws', or 'lingers'. A task that lingers ends only once it is aborted. */
    ending: n % 3 === 0 ? 'awaits' : 'returns',
    /** How one member of a team makes it fail. */
    misstep: undefined,
    /** Whether a team makes arrays. */
    builds: n % 2 === 0,
    /** Whether its member 0 then 'returns', 'throws' or 'dies', while the others go on writing. */
    parting: undefined,
    /** What it has the kernel do first: see `exerciseKernel`. If it then throws, that is by a trap. */
    kernel: undefined,
    /** The number of a stale write, for which it keeps a view. */
    keeps: undefined,
  };
}

/** What was passed on comes back beside the payload, and from a stream beside the first. */
export function resultOf({ passed }, payload, part = 0) {
  return passed === undefined || part > 0 ? payload : { payload, passed: passed.value };
}

export function isResult(value, { result, passed }, n, part = 0) {
  if (passed === undefined || part > 0) return isPayload(value, result, n, part);
  return isPayload(value?.payload, result, n) && hasFingerprints(value.passed, passed.fingerprints);
}

export const TRAP_MESSAGE = 'unreachable';

export function failureMessage(n) {
  return `Task ${n} has failed as planned.`;
}
