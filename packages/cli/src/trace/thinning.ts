// Keeps a recording of any length within a size: first by fewer samples, and then by fewer lanes.

import { sizeOf } from './embed.js';
import type { ActivitySample, HeapPicture, Lane } from './model.js';

interface Kind<Sample> {
  timeOf(sample: Sample): number;
  heapOf(sample: Sample): number;
}

const ACTIVITY: Kind<ActivitySample> = { timeOf: ([time]) => time, heapOf: ([, , , used]) => used };
const HEAPS: Kind<HeapPicture> = { timeOf: ({ time }) => time, heapOf: ({ used }) => used };

/**
 * Leaves two samples for each stretch of time, and makes the stretches longer until the samples fit. One is the heap's
 * peak. The other is the last, which says what held from then on, perhaps for a long idle time.
 */
function thin<Sample>(all: Sample[], { timeOf, heapOf }: Kind<Sample>, bytes: number): Sample[] {
  let samples = all.toSorted((a, b) => timeOf(a) - timeOf(b));
  for (let size = sizeOf(samples); size > bytes && samples.length > 2; size = sizeOf(samples)) {
    const count = Math.max(Math.floor((samples.length * Math.min(bytes / size, 0.9)) / 2), 1);
    const first = timeOf(samples[0]);
    const length = (timeOf(samples[samples.length - 1]) - first) / count || 1;
    const stretches = new Map<number, [peak: Sample, last: Sample]>();
    for (const sample of samples) {
      const index = Math.min(Math.floor((timeOf(sample) - first) / length), count - 1);
      const [peak] = stretches.get(index) ?? [sample];
      stretches.set(index, [heapOf(peak) > heapOf(sample) ? peak : sample, sample]);
    }
    samples = [...new Set([...stretches.values()].flat())];
  }
  return samples;
}

/** Half of the bytes go to all lanes alike, and half by how long each has lived. */
export function thinSamples(lanes: Lane[], now: number, bytes: number): void {
  const lifeOf = ({ start, end = now }: Lane): number => Math.max(end - start, 1);
  const sampled = lanes.filter(({ kind }) => kind !== 'generation');
  const lives = sampled.reduce((total, lane) => total + lifeOf(lane), 0);
  for (const lane of sampled) {
    const share = (bytes * (1 / sampled.length + lifeOf(lane) / lives)) / 2;
    lane.activity = thin(lane.activity, ACTIVITY, share / 3);
    lane.heaps = thin(lane.heaps, HEAPS, share - sizeOf(lane.activity));
  }
}

/** Lanes that have ended, and that free so many bytes: from the middle of the run, and those with failures last. */
export function chooseLanesToOmit(lanes: Lane[], now: number, bytes: number): Lane[] {
  const hasFailed = ({ error, errors }: Lane): boolean => error !== undefined || errors.length > 0;
  const worth = (lane: Lane): number =>
    Number(hasFailed(lane)) * now - Math.min(lane.start, now - (lane.end as number));
  const chosen: Lane[] = [];
  let freed = 0;
  for (const lane of lanes.filter(({ end }) => end !== undefined).sort((a, b) => worth(a) - worth(b))) {
    if (freed >= bytes) break;
    chosen.push(lane);
    freed += sizeOf(lane);
  }
  return chosen;
}
