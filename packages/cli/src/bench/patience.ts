// How long the command waits for the user's code.

import type { Step } from './steps.js';

/** After so many milliseconds the command says what it waits for. */
export const NOTICE_MILLISECONDS = 10_000;
/** A limit that suits a call may be far too short to start threads, or to build an input. */
const MIN_FOR_OTHER_STEPS = 10_000;

export function readTimeout(text: string | undefined): number {
  const timeout = text === undefined ? Number.POSITIVE_INFINITY : Number(text);
  if (timeout > 0) return timeout;
  throw new Error(`--timeout must be a number of milliseconds above 0, as in 30000, but is "${text}".`);
}

export function limitFor(step: Step, timeout: number): number {
  return step === 'call' ? timeout : Math.max(timeout, MIN_FOR_OTHER_STEPS);
}
