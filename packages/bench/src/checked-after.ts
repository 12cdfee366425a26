import type { Trial } from './suite.js';

/** A trial whose check takes too long to be timed. `read` makes the result of what `work` gives. */
export function checkedAfter<T>(
  work: () => Promise<T>,
  read: (output: T) => unknown,
): Pick<Trial, 'run' | 'ownTime'> {
  let time = 0;
  return {
    async run() {
      const began = performance.now();
      const output = await work();
      time = performance.now() - began;
      return read(output);
    },
    ownTime: () => time,
  };
}
