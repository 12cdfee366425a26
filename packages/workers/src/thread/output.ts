// A worker's output travels to the master a piece at a time, and what is left dies with the thread.

import { after, type Cancel } from '../real-time.js';
import * as ms from '../timing.js';

const { stdout, stderr } = process;
/** Taken now, and from the class, since a program's wrapper may not pass a callback on. */
const { write } = Object.getPrototypeOf(stdout) as typeof stdout;

export function hasUnsentOutput(): boolean {
  return stdout.writableLength > 0 || stderr.writableLength > 0;
}

/** Resolves when the master has had all that was printed so far. */
export function flushOutput(): Promise<unknown> {
  return Promise.all([stdout, stderr].filter(isSending).map(flush));
}

function isSending(stream: NodeJS.WriteStream): boolean {
  return stream.writableLength > 0 && stream.writable && !stream.writableCorked;
}

function flush(stream: NodeJS.WriteStream): Promise<void> {
  return new Promise((resolve) => {
    let cancel: Cancel;
    const recheck = (): void => {
      cancel = after(ms.OUTPUT_RECHECK, () => (isSending(stream) ? recheck() : resolve()));
    };
    recheck();
    write.call(stream, '', 'utf8', () => {
      cancel();
      resolve();
    });
  });
}
