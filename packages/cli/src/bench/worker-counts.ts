import { availableParallelism } from 'node:os';

/** The powers of two below the number of cores, and that number, as `--workers` takes them. */
export function defaultWorkerCounts(): string {
  const counts = [];
  for (let count = 1; count < availableParallelism(); count *= 2) counts.push(count);
  return [...counts, availableParallelism()].join();
}

export function readWorkerCounts(text: string): number[] {
  if (!/^[1-9]\d{0,2}(,[1-9]\d{0,2})*$/.test(text))
    throw new Error(`--workers must be numbers from 1 to 999, as in 1,2,4, but is "${text}".`);
  return [...new Set(text.split(',').map(Number))].sort((a, b) => a - b);
}
