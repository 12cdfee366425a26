// Node loads this before the traced program, in each of its threads. It adds no listener and no handle to the process.
// It writes each message at once, so nothing has to happen at the program's end, however that comes.

import { subscribe } from 'node:diagnostics_channel';
import { writeSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import type { TraceMessage } from '@cyclepool/workers/events';
import { DESCRIPTOR, type Entry, framesOf } from '../pipe.js';
import { abridge } from './abridge.js';

// A child process would inherit the flag, but not the pipe.
const flag = process.execArgv.indexOf(`--require=${__filename}`);
if (flag >= 0) process.execArgv.splice(flag, 1);

/** The last sample of each kind and subject, and its last repetition, which was not written. */
const samples = new Map<string, { text: string; repetition?: Entry }>();
let isOpen = true;

function write(entry: Entry): void {
  try {
    for (const frame of framesOf(entry, threadId)) writeSync(DESCRIPTOR, frame);
  } catch {
    // The command has gone, and the program goes on without it.
    isOpen = false;
  }
}

function writeIfChanged(entry: Entry & { sample: unknown }, key: string): void {
  const text = JSON.stringify(entry.sample);
  const last = samples.get(key);
  if (last?.text === text) {
    last.repetition = entry;
    return;
  }
  // It says until when the worker was idle.
  if (last?.repetition?.type === 'activity') write(last.repetition);
  samples.set(key, { text });
  write(entry);
}

subscribe('cyclepool', (message) => {
  const entry = isOpen ? abridge(message as TraceMessage) : undefined;
  if (entry === undefined) return;
  const subject = `${entry.masterId} ${entry.workerId}`;
  if ('sample' in entry) writeIfChanged(entry, `${entry.type} ${subject}`);
  else write(entry);
  if (entry.type === 'worker-exit' || entry.type === 'master-exit')
    for (const type of ['heap', 'activity']) samples.delete(`${type} ${subject}`);
});
