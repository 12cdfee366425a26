// What a task finds wrong. It goes by shared memory, since the error of an aborted task reaches nobody.

import { atomics } from './trap.js';

const ALARMS = ['leases damaged', 'team arrays damaged', 'stores leaked', 'overflows ignored'];

/** Each word is 0, or one more than the number of a task that has raised that alarm. */
export function createAlarms() {
  return new Int32Array(new SharedArrayBuffer(4 * ALARMS.length));
}

export function raise(alarms, name, n) {
  atomics.store(alarms, ALARMS.indexOf(name), n + 1);
}

export function collectAlarms(alarms, findings) {
  for (const [i, name] of ALARMS.entries()) {
    const word = atomics.exchange(alarms, i, 0);
    if (word > 0) findings.add(name, `as task ${word - 1} has found`);
  }
}
