// All workers search one tree, which the master has built. Usage: main.js [POINTS] [WORKERS]

import { startMaster } from 'cyclepool';
import type kdTree from './module.js';
import type { Point } from './tree.js';

const QUERIES = 20_000;
const CHECKS = 20;

const [points = 1_000_000, workers] = process.argv.slice(2).map(Number);
if (![points, workers ?? 1].every((count) => Number.isInteger(count) && count > 0)) {
  console.error('Usage: main.js [POINTS] [WORKERS], each a whole number above 0');
  process.exit(1);
}
const randomPoint = (): Point => [Math.random(), Math.random(), Math.random()];
const mebibytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);

await using master = await startMaster<typeof kdTree>({
  modules: [new URL('./module.js', import.meta.url)],
  workers,
  config: { points },
});
const own = await master.broadcast('ownBytes');
console.log(
  `${points} points and their tree take ${mebibytes(master.createPool().heap.stats().used)} MiB, once.`,
);
console.log(`Each of ${own.length} workers has at most ${mebibytes(Math.max(...own))} MiB of its own.`);

const began = performance.now();
const found = new Set<number>();
for await (const id of master.map('nearest', Array.from({ length: QUERIES }, randomPoint))) found.add(id);
console.log(
  `${QUERIES} queries found ${found.size} different points in ${Math.round(performance.now() - began)} ms.`,
);

const verdicts: boolean[] = [];
for (let i = 0; i < CHECKS; i++) verdicts.push(...(await master.broadcast('check', randomPoint())));
console.log(`${verdicts.filter(Boolean).length} of ${verdicts.length} answers agree with brute force.`);
if (verdicts.includes(false)) process.exitCode = 1;
