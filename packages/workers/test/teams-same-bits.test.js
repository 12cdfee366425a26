import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range, start } from './helpers.js';

/** Sums terms of very different sizes, and combines in a way that any other order or cut would show in. */
function loops(_, { team }, { count, grain, seed, visits }) {
  const pieces = [];
  const visit = (from, to) => {
    pieces.push([from, to]);
    for (let i = from; i < to; i++) Atomics.add(visits, i, 1);
  };
  const sum = (from, to) => {
    let total = 0;
    for (let i = from; i < to; i++) total += Math.sin(i + seed) * 10 ** ((i * 7 + seed) % 19);
    return total;
  };
  team.for(count, visit, { grain });
  return {
    pieces,
    total: team.reduce(count, sum, (total, next) => total * 0.999 + next, seed, { grain }),
    sum: `${sum}`,
  };
}

const cases = fc.record({
  count: fc.oneof(fc.nat(20), fc.nat(20_000), fc.constantFrom(4095, 4096, 4097, 8192, 8193)),
  grain: fc.oneof(
    fc.constant(undefined),
    fc.integer({ min: 1, max: 3 }),
    fc.integer({ min: 1, max: 30_000 }),
  ),
  seed: fc.nat(1000),
});

test('pieces cover each index once, and reduce has the same bits, for 1 to 8 workers and without threads', async () => {
  const settings = [{ threads: false }, ...range(8).map((i) => ({ workers: i + 1 }))];
  const rigs = [];
  for (const options of settings) rigs.push(await start(options));

  const property = fc.asyncProperty(cases, async ({ count, grain, seed }) => {
    let firstCut;
    for (const { parallel } of rigs) {
      const visits = new Uint8Array(new SharedArrayBuffer(count));
      const results = await parallel(loops, { count, grain, seed, visits });
      expect(visits.every((times) => times === 1)).toBe(true);
      const pieces = results.flatMap(({ pieces }) => pieces).sort(([a], [b]) => a - b);
      firstCut ??= pieces.join(' ');
      expect(pieces.join(' ')).toBe(firstCut);
      if (grain !== undefined)
        expect(pieces.every(([from, to]) => to === Math.min(from + grain, count))).toBe(true);
      const sum = new Function('seed', `return ${results[0].sum}`)(seed);
      const serial = pieces.reduce((total, [from, to]) => total * 0.999 + sum(from, to), seed);
      expect(results.map(({ total }) => total)).toEqual(results.map(() => serial));
    }
  });
  await fc.assert(property, { seed: 19, numRuns: 60 });
});
