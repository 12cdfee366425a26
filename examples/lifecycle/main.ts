// Two modules through start, reload, a crash and quit. Usage: main.js [TRACE_FILE]

import { writeFileSync } from 'node:fs';
import { type MasterEvent, startMaster } from 'cyclepool';
import type cache from './cache.js';
import type database from './database.js';
import { type Entry, openJournal } from './journal.js';
import { formatTimeline, toChromeTrace } from './timeline.js';

const traceFile = process.argv[2] ?? 'lifecycle-trace.json';
const closeJournal = openJournal();
const events: MasterEvent[] = [];

const master = await startMaster<typeof database | typeof cache>({
  modules: [new URL('./database.js', import.meta.url), new URL('./cache.js', import.meta.url)],
  workers: 2,
  onEvent: (event) => events.push(event),
});
const picture = await master.run('picture');
await master.reload();
const crash = await master.run('crash').catch((error: Error) => error);
// A broadcast waits for the crashed worker's replacement.
const squares = await master.broadcast('square', 12);
await master.quit();

const describe = (event: MasterEvent): Entry => ({
  ...event,
  what: `[${event.type}${'reason' in event ? `: ${event.reason}` : ''}]`,
});
const entries = [...closeJournal(), ...events.map(describe)];
console.log(`${formatTimeline(entries)}\n\nThe call that crashed got: ${crash.message}`);
console.log(`After that, both workers answered: ${squares.join(', ')}\n\n${picture}\n`);
writeFileSync(traceFile, JSON.stringify(toChromeTrace(entries)));
console.log(`Open ${traceFile} in Perfetto to see the timelines side by side.`);
