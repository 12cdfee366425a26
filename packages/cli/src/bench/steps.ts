// What a measuring process does, as it tells its watchdog and its parent.

import type { Subject } from './subject.js';

export const STEPS = ['setup', 'start', 'input', 'beforeEach', 'call', 'check', 'stop'] as const;
export type Step = (typeof STEPS)[number];

/** The words of the pulse: the index of the step, and a count that rises whenever a step begins or a call ends. */
export const [STEP, BEATS] = [0, 1];
/** The descriptor of the watchdog's pipe to the parent. */
export const LIFELINE = 4;

export function describeStep(step: Step, { setup }: Subject): string {
  return {
    setup: `the import of ${setup}`,
    start: "the module's start",
    input: `input() of ${setup}`,
    beforeEach: `beforeEach() of ${setup}`,
    call: 'a call',
    check: 'the check of the input',
    stop: "the module's exit",
  }[step];
}
