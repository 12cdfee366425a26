// Times several trials in one process. The machine's speed shifts between processes by more than a speed-up may be off.

import { setTimeout as sleep } from 'node:timers/promises';
import { ascending } from '@cyclepool/cli/bench/statistics.js';
import type { Trial } from './suite.js';
import { check, cpuNanoseconds, type Timing } from './timing.js';

/** A turn has as many runs as begin within this time. */
const TURN_MILLISECONDS = 25;
/** Before each turn. OpenMP's threads spin for some milliseconds after their work, and would take a core from the next. */
const PAUSE_MILLISECONDS = 10;
/** With the pauses. The warm-up takes as long again. */
const MILLISECONDS_A_TRIAL = 450;

async function takeTurn(trial: Trial, timing: { times: number[]; cpu: number }): Promise<void> {
  await sleep(PAUSE_MILLISECONDS);
  const cpu = cpuNanoseconds();
  const end = performance.now() + TURN_MILLISECONDS;
  do {
    const began = performance.now();
    const result = await trial.run();
    timing.times.push(trial.ownTime?.() ?? performance.now() - began);
    check(trial, result);
  } while (performance.now() < end);
  timing.cpu += cpuNanoseconds() - cpu;
}

export async function timeInTurns(trials: Trial[], quick: boolean): Promise<Timing[]> {
  const takeTurns = async (least: number): Promise<Timing[]> => {
    const end = performance.now() + (quick ? 0 : trials.length * MILLISECONDS_A_TRIAL);
    const timings = trials.map(() => ({ times: [], cpu: 0 }));
    for (let turn = 0; turn < least || performance.now() < end; turn++)
      for (const [i, trial] of trials.entries()) await takeTurn(trial, timings[i]);
    return timings.map(({ times, cpu }) => ({ times: ascending(times), cpu }));
  };
  await takeTurns(quick ? 1 : 2);
  return takeTurns(quick ? 1 : 6);
}
