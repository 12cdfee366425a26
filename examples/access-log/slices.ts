// Cuts the input into pieces that workers can read on their own.

import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { byteOrderMarkSize, HEAD_SIZE, sniff } from './decode.js';

const MIN_SLICE = 64 * 1024;
const MAX_SLICE = 4 * 2 ** 20;

/** The path that stands for standard input. */
export const STDIN = '-';

export interface Slice {
  path: string;
  /** Whole lines of a plain file, or else all of a file that has to be read as a stream. */
  kind: 'lines' | 'stream';
  start: number;
  end: number;
}

export function sliceFile(path: string, workers: number): Slice[] {
  if (path === STDIN) return [{ path, kind: 'stream', start: 0, end: 0 }];
  const stats = statSync(path);
  if (stats.isDirectory()) throw new Error('it is a directory; name the log files in it');
  const { size } = stats;
  const whole: Slice = { path, kind: 'stream', start: 0, end: size };
  if (!stats.isFile() || size === 0) return [whole];

  const fd = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(HEAD_SIZE);
    const peek = (at: number): Buffer => buffer.subarray(0, readSync(fd, buffer, 0, HEAD_SIZE, at));
    if (sniff(peek(0)) !== 'plain') return [whole];

    const step = Math.min(Math.max(Math.ceil(size / workers / 4), MIN_SLICE), MAX_SLICE);
    const slices: Slice[] = [];
    for (let start = byteOrderMarkSize(peek(0)), end = start; start < size; start = end) {
      end = start + step;
      while (end < size && !peek(end).includes('\n')) end += HEAD_SIZE;
      end = end < size ? end + buffer.indexOf('\n') + 1 : size;
      slices.push({ path, kind: 'lines', start, end });
    }
    return slices;
  } finally {
    closeSync(fd);
  }
}

export function cannotRead(path: string, cause: unknown): Error {
  const { errno = 0, code = '', message } = cause as NodeJS.ErrnoException;
  const reason = code.startsWith('Z_')
    ? `its gzip data is damaged (${message})`
    : (getSystemErrorMap().get(errno)?.[1] ?? message);
  return new Error(`Cannot read ${path === STDIN ? 'standard input' : path}: ${reason}`, { cause });
}
