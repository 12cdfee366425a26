// Measures one contender, or several in turns, and sends the results to the parent.

import { loadSuite, type Settings, type Trial } from './suite.js';
import { type Timing, timeAlone } from './timing.js';
import { timeInTurns } from './turns.js';

export interface Assignment {
  suite: string;
  comparison: number;
  contenders: number[];
  settings: Settings;
}

export interface Measurement {
  /** Nanoseconds for each unit, sorted. */
  samples: number[];
  /** The CPU time of all threads, in nanoseconds for each unit. */
  cpu: number;
  notes: Record<string, number>;
}

const SAMPLES = 200;

async function measurementOf(trial: Trial, { times, cpu }: Timing): Promise<Measurement> {
  // Evenly spaced picks keep the quantiles, and keep one round from outweighing another.
  const picks = Array.from(
    { length: SAMPLES },
    (_, i) => times[Math.floor(((i + 0.5) * times.length) / SAMPLES)],
  );
  return {
    samples: picks.map((ms) => (ms * 1e6) / trial.units),
    cpu: cpu / times.length / trial.units,
    notes: (await trial.notes?.(times)) ?? {},
  };
}

const { suite, comparison, contenders, settings }: Assignment = JSON.parse(process.argv[2]);
const all = (await loadSuite(suite))(settings)[comparison].contenders;
const trials: Trial[] = [];
for (const contender of contenders) trials.push(await all[contender].prepare());

const timings =
  trials.length === 1
    ? [await timeAlone(trials[0], settings.quick)]
    : await timeInTurns(trials, settings.quick);
const measurements = await Promise.all(trials.map((trial, i) => measurementOf(trial, timings[i])));
for (const trial of trials) await trial.close?.();
process.send?.(measurements, () => process.disconnect());
