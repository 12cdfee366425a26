// A thread in the measuring process, whose main thread may be stuck in the user's code. It tells the parent when nothing
// moves, and it ends the process when the parent is gone.

import { Socket } from 'node:net';
import { parentPort, workerData } from 'node:worker_threads';
import { killGroup } from './process-group.js';
import { BEATS, LIFELINE, STEP } from './steps.js';

const TICK_MILLISECONDS = 100;

const pulse: Int32Array = workerData;
const lifeline = new Socket({ fd: LIFELINE });
// An error is followed by `close`.
lifeline.on('error', () => {});
lifeline.on('close', () => killGroup(process.pid)).resume();

let [beats, ticks] = [-1, 0];
// Ticks are counted, so that the time in which the process was suspended is not.
setInterval(() => {
  const now = Atomics.load(pulse, BEATS);
  ticks = now === beats ? ticks + 1 : 0;
  beats = now;
  if (ticks > 0) lifeline.write(`${Atomics.load(pulse, STEP)} ${ticks * TICK_MILLISECONDS}\n`);
}, TICK_MILLISECONDS);
parentPort?.postMessage('watching');
