// How the probe in the traced program talks to the command. All its threads write to one pipe, so each record is cut
// into frames that are written whole: a line with the thread's id, "+" if more follows or else ".", and ASCII text.
// The command writes only a greeting, when it is ready to pass signals on and to take the program with it if it dies.

import { readSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { TraceMessage } from '@cyclepool/workers/events';
import type { EarlyMessage } from './early-messages.js';
import type { ActivitySample, HeapPicture } from './model.js';

/** The variable of the environment that tells the probe the pipe's descriptor. */
export const DESCRIPTOR_KEY = 'CYCLEPOOL_TRACE_DESCRIPTOR';
/** Within POSIX's PIPE_BUF on Linux. */
const FRAME_LENGTH = 4000;

type WithoutError<Message> = Message extends unknown ? Omit<Message, 'error'> & { error?: string } : never;
type Envelope = Pick<TraceMessage, 'time' | 'masterId' | 'generation' | 'slot' | 'workerId'>;
type Untimed<Sample> = Sample extends [number, ...infer Rest] ? Rest : never;

/** A message of the channel, cut down to size. */
export type Entry =
  | WithoutError<Exclude<TraceMessage, { type: 'heap' | 'activity' }>>
  | (Envelope & { type: 'heap'; sample: Omit<HeapPicture, 'time'> })
  | (Envelope & { type: 'activity'; sample: Untimed<ActivitySample> });

export function greetingOf(early: EarlyMessage[]): Buffer {
  const greeting = Buffer.concat([Buffer.alloc(4), serialize(early)]);
  greeting.writeUInt32BE(greeting.length - 4);
  return greeting;
}

function readBytes(descriptor: number, length: number): Buffer | undefined {
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length; ) {
    const count = readSync(descriptor, bytes, at, length - at, null);
    if (count === 0) return undefined;
    at += count;
  }
  return bytes;
}

/** Waits for it. Undefined if the command has gone. */
export function readGreeting(descriptor: number): EarlyMessage[] | undefined {
  const head = readBytes(descriptor, 4);
  const body = head && readBytes(descriptor, head.readUInt32BE());
  return body && deserialize(body);
}

export function framesOf(entry: Entry, thread: number): string[] {
  const text = JSON.stringify(entry).replace(
    /[^ -~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const frames: string[] = [];
  for (let at = 0; at < text.length; at += FRAME_LENGTH)
    frames.push(
      `${thread}${at + FRAME_LENGTH < text.length ? '+' : '.'}${text.slice(at, at + FRAME_LENGTH)}\n`,
    );
  return frames;
}

/** Gives the function that takes each line. */
export function joinFrames(onEntry: (entry: Entry, thread: number) => void): (line: string) => void {
  const begun = new Map<string, string>();
  return (line) => {
    const [, thread, mark, part] = /^(\d+)([+.])(.*)/.exec(line) ?? [];
    if (thread === undefined) return;
    const text = (begun.get(thread) ?? '') + part;
    if (mark === '+') return void begun.set(thread, text);
    begun.delete(thread);
    let entry: Entry;
    try {
      entry = JSON.parse(text);
    } catch {
      // The program was killed in the middle of a write, or wrote to the descriptor itself.
      return;
    }
    onEntry(entry, Number(thread));
  };
}
