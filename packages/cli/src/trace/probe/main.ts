// Node loads this before the traced program, in each of its threads. It adds nothing that keeps the process alive.
// It writes each message at once, so nothing has to happen at the program's end, however that comes.

import { subscribe } from 'node:diagnostics_channel';
import { fstatSync, writeSync } from 'node:fs';
import { getEnvironmentData, isMainThread, setEnvironmentData, threadId } from 'node:worker_threads';
import type { TraceMessage } from '@cyclepool/workers/events';
import { putBack } from '../early-messages.js';
import { DESCRIPTOR_KEY, type Entry, framesOf, readGreeting } from '../pipe.js';
import { abridge } from './abridge.js';

// A child process would inherit the flag, but not the pipe.
const flag = process.execArgv.indexOf(`--require=${__filename}`);
if (flag >= 0) process.execArgv.splice(flag, 1);

const descriptor = Number(process.env[DESCRIPTOR_KEY] ?? getEnvironmentData(DESCRIPTOR_KEY));
delete process.env[DESCRIPTOR_KEY];
setEnvironmentData(DESCRIPTOR_KEY, descriptor);

/** A process that an earlier preload has forked comes here too. */
function hasPipe(): boolean {
  try {
    const stats = fstatSync(descriptor);
    return stats.isSocket() || process.platform === 'win32';
  } catch {
    return false;
  }
}

let isOpen = hasPipe();
if (isOpen && isMainThread) {
  const early = readGreeting(descriptor);
  if (early === undefined) process.kill(process.pid, 'SIGKILL');
  else putBack(early);
}

/** The last sample of each kind and subject, and its last repetition, which was not written. */
const samples = new Map<string, { text: string; repetition?: Entry }>();
/** The peak of each worker's heap, as far as the page knows of it. */
const peaks = new Map<string, number>();

function write(entry: Entry): void {
  try {
    for (const frame of framesOf(entry, threadId)) writeSync(descriptor, frame);
  } catch {
    // The command has gone, or the program has closed the pipe.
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

/** A peak that came and went between two samples is shown with the second. */
function withNewPeak(message: TraceMessage, subject: string): TraceMessage {
  if (message.type !== 'activity' || message.heapPeak <= (peaks.get(subject) ?? 0)) return message;
  peaks.set(subject, message.heapPeak);
  return { ...message, heapUsed: message.heapPeak };
}

subscribe('cyclepool', (given) => {
  if (!isOpen) return;
  const message = given as TraceMessage;
  const subject = `${message.masterId} ${message.workerId}`;
  const entry = abridge(withNewPeak(message, subject));
  if ('sample' in entry) writeIfChanged(entry, `${entry.type} ${subject}`);
  else write(entry);
  if (entry.type !== 'worker-exit' && entry.type !== 'master-exit') return;
  for (const type of ['heap', 'activity']) samples.delete(`${type} ${subject}`);
  peaks.delete(subject);
});
