// Runs program.ts under `cyclepool trace`, and prints its timelines. Usage: main.js [TRACE_FILE]

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

interface TraceEvent {
  ph: string;
  name: string;
  ts: number;
  tid?: number;
  args: { name?: string; generation?: number };
}

const traceFile = process.argv[2] ?? 'lifecycle-trace.json';
const page = `${traceFile.replace(/\.json$/, '')}.html`;

// The same as: npx cyclepool trace --out PAGE --perfetto TRACE_FILE program.js
const require = createRequire(import.meta.url);
const manifest = require.resolve('cyclepool/package.json');
const command = join(dirname(manifest), require(manifest).bin.cyclepool);
const program = relative('.', fileURLToPath(new URL('./program.js', import.meta.url)));
const { status } = spawnSync(
  process.execPath,
  [command, 'trace', '--out', page, '--perfetto', traceFile, program],
  { stdio: 'inherit' },
);
if (status !== 0) process.exit(status ?? 1);

const events: TraceEvent[] = JSON.parse(readFileSync(traceFile, 'utf8')).traceEvents;
for (const track of events.filter(({ ph }) => ph === 'M')) {
  console.log(track.args.name);
  const own = events.filter((event) => event.tid === track.tid && event !== track);
  for (const { ts, name, args } of own.sort((a, b) => a.ts - b.ts)) {
    const generation =
      track.args.name === 'master' && args.generation ? `generation ${args.generation}: ` : '';
    console.log(`${(ts / 1000).toFixed(1).padStart(9)} ms  ${generation}${name}`);
  }
  console.log();
}
console.log(`Open ${page} in a browser, or ${traceFile} in Perfetto, to see the timelines side by side.`);
