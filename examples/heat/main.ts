// Heat flows through a plate until it settles, and the result is a picture. Usage: main.js [FILE] [SIZE] [WORKERS]

import { writeFileSync } from 'node:fs';
import { startMaster } from 'cyclepool';
import { encode } from 'fast-png';
import type heat from './module.js';
import { type Plate, placeHeaters, settleSerially } from './plate.js';

const [file = 'heat.png', ...counts] = process.argv.slice(2);
const [n = 200, workers] = counts.map(Number);
if (!(Number.isInteger(n) && n >= 8 && n <= 2000 && Number.isInteger(workers ?? 1) && (workers ?? 1) > 0)) {
  console.error('Usage: main.js [FILE] [SIZE] [WORKERS], with a SIZE from 8 to 2000, and at least 1 worker');
  process.exit(1);
}

await using master = await startMaster<typeof heat>({
  modules: [new URL('./module.js', import.meta.url)],
  workers,
});
const pool = master.createPool();
const heaters = placeHeaters(n);
const plate: Plate = { n, heaters: pool.from(heaters), grids: [pool.from(heaters), pool.from(heaters)] };

let began = performance.now();
const results = await master.parallel('settle', plate);
const [steps] = results;
const temperatures = plate.grids[steps % 2];
console.log(
  `A team of ${results.length} took ${steps} steps, in ${Math.round(performance.now() - began)} ms.`,
);

// From black through red and yellow to white.
const data = Uint8ClampedArray.from({ length: 3 * n * n }, (_, i) => {
  return 255 * ((3 * temperatures[Math.floor(i / 3)]) / 100 - (i % 3));
});
writeFileSync(file, encode({ width: n, height: n, channels: 3, data }));
console.log(`The picture is ${file}.`);

began = performance.now();
const serial: Plate = { n, heaters, grids: [heaters.slice(), heaters.slice()] };
const agrees =
  settleSerially(serial) === steps && serial.grids[steps % 2].every((t, i) => t === temperatures[i]);
console.log(
  `One thread took ${Math.round(performance.now() - began)} ms, and got ${agrees ? 'the same' : 'OTHER'} temperatures.`,
);
if (!agrees) process.exitCode = 1;
